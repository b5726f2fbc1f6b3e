package tshell

import org.apache.hadoop.{mapred, mapreduce}
import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.io.{DataInputBuffer, DataOutputBuffer, Text}
import org.apache.hadoop.io.serializer.SerializationFactory
import org.apache.hadoop.mapreduce.task.{JobContextImpl, TaskAttemptContextImpl}
import org.apache.hadoop.util.ReflectionUtils
import scala.collection.JavaConverters._
import scala.collection.mutable

/** An input format of either of Hadoop's APIs. */
abstract class InputFormats(conf: mapred.JobConf) {
  protected def plan(minPartitions: Int): Seq[(AnyRef, Array[String])]

  /** Gives each key and value to `take`. The reader may use the same two objects for all. */
  protected def scan(split: AnyRef, attempt: mapred.TaskAttemptID, take: (Any, Any) => Unit): Unit

  def splits(minPartitions: Int): Seq[Record] = plan(minPartitions).map { case (split, hosts) =>
    val out = new DataOutputBuffer
    Text.writeString(out, split.getClass.getName)
    val serializer = new SerializationFactory(conf).getSerializer(split.getClass.asInstanceOf[Class[AnyRef]])
    if (serializer == null) throw new Refusal(s"its splits, of ${split.getClass.getName}, are not Writable")
    serializer.open(out)
    serializer.serialize(split)
    val file = Option(split).collect { case piece: mapred.FileSplit => "file" -> piece.getPath.toString }
    val fields = Seq[(String, Any)]("split" -> out.getData.take(out.getLength), "hosts" -> Option(hosts).toSeq.flatten.filter(_ != "localhost"))
    Record(fields ++ file: _*)
  }

  /** Emits pairs in batches, and returns the classes that it has had to give as bytes. */
  def read(packed: Array[Byte], partition: Int, emit: Any => Unit): Set[String] = {
    val in = new DataInputBuffer
    in.reset(packed, packed.length)
    val deserializer = new SerializationFactory(conf).getDeserializer(conf.getClassByName(Text.readString(in)).asInstanceOf[Class[AnyRef]])
    deserializer.open(in)
    val (unknown, batch) = (mutable.Set[String](), mutable.ArrayBuffer[Wire.Encoded]())
    val asText = conf.getBoolean("tshell.hbase.text", false)
    var (size, room) = (0, 1 << 10) // The first batches are small, so that `take` gets its records soon.
    scan(deserializer.deserialize(null), Tasks.describe(conf, "tshell", partition, 0), (key, value) => {
      batch += new Wire.Encoded(Wire.encode(Seq(key, value).map(Writables.toPlain(_, asText, unknown += _))))
      size += batch.last.bytes.length
      if (size >= room) {
        emit(batch)
        batch.clear()
        size = 0
        room = (room * 2).min(1 << 16)
      }
    })
    emit(batch)
    unknown.toSet
  }
}

object InputFormats {
  def apply(settings: Configuration, isNewApi: Boolean): InputFormats = {
    val conf = new mapred.JobConf(settings)
    val kind = Tasks.formatClass(conf, if (isNewApi) "mapreduce.job.inputformat.class" else "mapred.input.format.class", isNewApi)
    ReflectionUtils.newInstance(kind, conf).asInstanceOf[AnyRef] match {
      case format: mapred.InputFormat[AnyRef, AnyRef] @unchecked if !isNewApi => new Old(format, conf)
      case format: mapreduce.InputFormat[_, _] if isNewApi => new New(format, conf)
      case _: mapred.InputFormat[_, _] => throw new Refusal(s"${kind.getName} is of Hadoop's old API: use hadoopRDD or hadoopFile")
      case _: mapreduce.InputFormat[_, _] => throw new Refusal(s"${kind.getName} is of Hadoop's new API: use newAPIHadoopRDD or newAPIHadoopFile")
      case _ => throw new Refusal(s"${kind.getName} is not an input format")
    }
  }

  private final class Old(format: mapred.InputFormat[AnyRef, AnyRef], conf: mapred.JobConf) extends InputFormats(conf) {
    /** As in Spark, empty splits of files make no partitions. */
    protected def plan(minPartitions: Int): Seq[(AnyRef, Array[String])] =
      format.getSplits(conf, minPartitions).toSeq.filterNot(split => split.isInstanceOf[mapred.FileSplit] && split.getLength == 0)
        .map(split => (split, split.getLocations))

    protected def scan(split: AnyRef, attempt: mapred.TaskAttemptID, take: (Any, Any) => Unit): Unit = {
      val reader = format.getRecordReader(split.asInstanceOf[mapred.InputSplit], conf, mapred.Reporter.NULL)
      try {
        val (key, value) = (reader.createKey(), reader.createValue())
        while (reader.next(key, value)) take(key, value)
      } finally reader.close()
    }
  }

  private final class New(format: mapreduce.InputFormat[_, _], conf: mapred.JobConf) extends InputFormats(conf) {
    protected def plan(minPartitions: Int): Seq[(AnyRef, Array[String])] =
      format.getSplits(new JobContextImpl(conf, new mapreduce.JobID("tshell", 0))).asScala.toSeq
        .filterNot(split => split.isInstanceOf[mapreduce.lib.input.FileSplit] && split.getLength == 0)
        .map(split => (split, split.getLocations))

    protected def scan(packed: AnyRef, attempt: mapred.TaskAttemptID, take: (Any, Any) => Unit): Unit = {
      val (split, context) = (packed.asInstanceOf[mapreduce.InputSplit], new TaskAttemptContextImpl(conf, attempt))
      val reader = format.createRecordReader(split, context)
      try {
        reader.initialize(split, context)
        while (reader.nextKeyValue()) take(reader.getCurrentKey, reader.getCurrentValue)
      } finally reader.close()
    }
  }
}

/** What formats expect to find in their settings. */
object Tasks {
  def formatClass(conf: Configuration, key: String, isNewApi: Boolean): Class[_] = {
    val kind = Writables.classNamed(Option(conf.get(key)).getOrElse(throw new Refusal(s"no format is named, here or in $key")), conf, isNewApi)
    conf.set(key, kind.getName)
    HBaseSettings.prepare(kind, conf)
    kind
  }

  def describe(conf: Configuration, job: String, partition: Int, attempt: Int): mapred.TaskAttemptID = {
    val id = new mapred.TaskAttemptID(job, 0, mapreduce.TaskType.MAP, partition, attempt)
    conf.set("mapreduce.job.id", id.getJobID.toString)
    conf.set("mapreduce.task.id", id.getTaskID.toString)
    conf.set("mapreduce.task.attempt.id", id.toString)
    conf.setBoolean("mapreduce.task.ismap", true)
    conf.setInt("mapreduce.task.partition", partition)
    id
  }
}
