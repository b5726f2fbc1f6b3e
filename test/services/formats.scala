// Reads what tshell wrote under by-tshell/, and writes the same records under by-spark/.
import org.apache.hadoop.io._
import org.apache.hadoop.io.compress._
import org.apache.hadoop.mapred.{JobConf, SequenceFileOutputFormat}
import scala.jdk.CollectionConverters._
import scala.util.Try

def report(name: String)(job: => Any): Unit = println("@" + s"@ $name ${Try(job).fold(_.toString.take(300).replace('\n', ' '), _.toString)}")

val codecs = Map[String, Class[_ <: CompressionCodec]](
  "gzip" -> classOf[GzipCodec], "deflate" -> classOf[DefaultCodec], "bzip2" -> classOf[BZip2Codec],
  "snappy" -> classOf[SnappyCodec], "lz4" -> classOf[Lz4Codec])
val many = sc.parallelize(0 until 200000, 1).map(n => (n, "上 " + n))
val few = sc.parallelize(0 until 50, 1).map(n => (n, "上 " + n))
def digest(pairs: org.apache.spark.rdd.RDD[(Int, String)]) = pairs.zipWithIndex().filter { case ((n, s), i) => n == i && s == "上 " + n }.count()

for (codec <- "none" :: codecs.keys.toList) {
  report(s"text-$codec")(digest(sc.textFile(s"by-tshell/text-$codec", 3).map(l => (l.drop(2).toInt, l))))
  for (kind <- Seq("block", "record")) report(s"$kind-$codec")(digest(sc.sequenceFile[Int, String](s"by-tshell/$kind-$codec", 3)))

  report(s"write-$codec") {
    codecs.get(codec).fold(many.values.saveAsTextFile(s"by-spark/text-$codec"))(many.values.saveAsTextFile(s"by-spark/text-$codec", _))
    many.saveAsSequenceFile(s"by-spark/block-$codec", codecs.get(codec))
    val conf = new JobConf(sc.hadoopConfiguration)
    for (name <- codecs.get(codec)) {
      conf.set("mapreduce.output.fileoutputformat.compress", "true")
      conf.set("mapreduce.output.fileoutputformat.compress.codec", name.getName)
      conf.set("mapreduce.output.fileoutputformat.compress.type", "RECORD")
    }
    few.map { case (n, s) => (new IntWritable(n), new Text(s)) }
      .saveAsHadoopFile(s"by-spark/record-$codec", classOf[IntWritable], classOf[Text], classOf[SequenceFileOutputFormat[_, _]], conf)
  }
}

report("writables")(sc.sequenceFile("by-tshell/writables", classOf[VLongWritable], classOf[MapWritable])
  .map { case (key, map) => s"$key ${map.asScala.map { case (k, v) => s"$k=${v.getClass.getSimpleName}:$v" }.toList.sorted.mkString(",")}" }.first())
sc.parallelize(Seq(1), 1).map { _ =>
  val map = new MapWritable
  for ((value, key) <- Seq(new ShortWritable(-2), new ByteWritable(-3), new VIntWritable(-300), new DoubleWritable(0.5)).zipWithIndex) map.put(new IntWritable(key), value)
  (new VLongWritable(Long.MinValue), map)
}.saveAsHadoopFile("by-spark/writables", classOf[VLongWritable], classOf[MapWritable], classOf[SequenceFileOutputFormat[_, _]])
sc.parallelize(Seq(1)).saveAsObjectFile("by-spark/objects")

spark.conf.set("spark.sql.session.timeZone", "UTC")
val table = spark.sql("""select * from values
  (1, 4611686018427387904L, 0.5D, 'a,"b"\n上', true, timestamp'2024-02-29 10:00:00.123', array('x', null), map('k', 1), named_struct('p', 1)),
  (2, 3L, -1D, null, null, null, null, null, null) as t(id, big, x, text, flag, at, tags, m, o)""").coalesce(1)

for ((format, names) <- Seq("parquet" -> "none snappy gzip zstd lz4", "avro" -> "none snappy deflate bzip2 zstd", "json" -> "none gzip", "csv" -> "none gzip"); codec <- names.split(" ")) {
  val rows = if (format == "csv") table.drop("tags", "m", "o") else table
  val reader = spark.read.format(format).options(Map("header" -> "true", "multiLine" -> (format == "csv").toString, "escape" -> "\""))
  report(s"$format-$codec") {
    val read = (if (format == "csv" || format == "json") reader.schema(rows.schema) else reader).load(s"by-tshell/$format-$codec")
    read.orderBy("id").toJSON.collect().sameElements(rows.toJSON.collect()) || sys.error(read.toJSON.collect().mkString)
  }
  val theirs = Map("avro-none" -> "uncompressed", "avro-zstd" -> "zstandard").getOrElse(s"$format-$codec", codec)
  rows.write.format(format).option("header", true).option("compression", theirs).save(s"by-spark/$format-$codec")
}
table.write.option("compression", "lz4_raw").parquet("by-spark/parquet-lz4_raw")
table.write.option("parquet.writer.version", "v2").parquet("by-spark/parquet-v2")
table.write.format("avro").option("compression", "xz").save("by-spark/avro-xz")
for (format <- Seq("parquet", "avro")) {
  spark.sql("select 'a/b' city, 2024 year, date'2024-02-29' day, 1.10 small, 12345678901234567890.123 wide, map('k', array(1.5)) m")
    .write.format(format).partitionBy("city", "year").save(s"by-spark/$format-folders")
}
spark.range(0, 300000, 1, 1).selectExpr("id", "array(id, id + 1) pair", "if(id % 3 = 0, null, id % 7) rest").write.parquet("by-spark/parquet-pages")

// Reports the filters that count other rows in the file, where they are pushed down, than in a copy in memory.
for (folder <- new java.io.File("by-tshell/edges").listFiles) report(s"edges-${folder.getName}") {
  val file = spark.read.parquet(folder.getPath)
  val copy = file.localCheckpoint()
  val ends = copy.agg(min("v"), max("v")).first().toSeq
  val filters = for (column <- List(col("v"), col("o.v")); filter <- List(column.isNull, column >= ends(1), column > ends(0), column === ends(0), column === ends(1))) yield filter
  val expected = copy.select(filters.map(count_if): _*).first().toSeq
  filters.zip(expected).collect { case (filter, count) if file.where(filter).rdd.count() != count => filter }
}
