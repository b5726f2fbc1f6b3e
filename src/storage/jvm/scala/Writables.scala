package tshell

import java.nio.ByteBuffer
import java.util.{LinkedHashMap, List => JList, Map => JMap}
import org.apache.avro.generic.{GenericEnumSymbol, GenericFixed, IndexedRecord}
import org.apache.avro.mapred.AvroWrapper
import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.io._
import scala.collection.JavaConverters._

/** Between what Hadoop's formats deal in and the values that the wire takes. */
object Writables {
  private val Packages = Seq("io", "io.compress", "hbase.io", "hbase.client", "hbase.mapreduce")
  private val OldPackages = Seq("mapred", "mapred.lib", "mapred.lib.db")
  private val NewPackages = Seq("mapreduce.lib.input", "mapreduce.lib.output", "mapreduce.lib.db")

  /** Hadoop's and HBase's own classes may be named without their package. */
  def classNamed(name: String, conf: Configuration, isNewApi: Boolean): Class[_] = {
    val packages = (if (isNewApi) NewPackages else OldPackages) ++ Packages
    val candidates = name +: (if (name.contains('.')) Nil else packages.map(each => s"org.apache.hadoop.$each.$name"))
    candidates.iterator.map(conf.getClassByNameOrNull).find(_ != null).getOrElse(throw new Refusal(HadoopServer.missingClass(name)))
  }

  /** `onUnknown` is told of a Writable that has to be given as its bytes. */
  def toPlain(value: Any, hbaseAsText: Boolean, onUnknown: String => Unit): Any = {
    def plain(value: Any): Any = value match {
      case null | _: NullWritable => null
      case text: Text => text.toString
      case number: LongWritable => number.get
      case number: IntWritable => number.get
      case number: VLongWritable => number.get
      case number: VIntWritable => number.get
      case number: ShortWritable => number.get.toInt
      case number: ByteWritable => number.get.toInt
      case number: DoubleWritable => number.get
      case number: FloatWritable => number.get.toDouble
      case flag: BooleanWritable => flag.get
      case bytes: BytesWritable => bytes.copyBytes
      case array: ArrayWritable => plain(array.get)
      case array: ArrayPrimitiveWritable => plain(array.get)
      case wrapper: ObjectWritable => plain(wrapper.get)
      case wrapper: GenericWritable => plain(wrapper.get)
      case wrapper: AvroWrapper[_] => plain(wrapper.datum)
      case _: Boolean | _: Int | _: Long | _: Double | _: Array[Byte] => value
      case number: Float => number.toDouble
      case number: Short => number.toInt
      case number: Byte => number.toInt
      case _: CharSequence | _: Number | _: Char | _: Enum[_] | _: GenericEnumSymbol[_] => value.toString
      case buffer: ByteBuffer => val bytes = new Array[Byte](buffer.remaining); buffer.duplicate.get(bytes); bytes
      case fixed: GenericFixed => fixed.bytes
      case record: IndexedRecord => Record(record.getSchema.getFields.asScala.toSeq.map(field => field.name -> plain(record.get(field.pos))): _*)
      case map: JMap[_, _] =>
        val copy = new LinkedHashMap[Any, Any]
        for ((key, item) <- map.asScala) copy.put(plain(key), plain(item))
        copy
      case items: java.lang.Iterable[_] => items.asScala.map(plain).toVector
      case items: Array[_] => items.toVector.map(plain)
      case other: AnyRef if HBase.owns(other.getClass) => HBase.toPlain(other, hbaseAsText)
      case writable: Writable => onUnknown(writable.getClass.getName); WritableUtils.toByteArray(writable)
      case _ => throw new Refusal(s"the input format gives a ${value.getClass.getName}, which is no Writable and has no plain form")
    }
    plain(value)
  }

  private def kindOf(value: Any): String = value match {
    case null => "null"
    case _: Array[Byte] => "bytes"
    case _: JList[_] => "an array"
    case _: JMap[_, _] => "an object"
    case text: String => s"the text '${text.take(40)}'"
    case _ => value.toString
  }

  private def classFor(value: Any): Class[_] = value match {
    case null => classOf[NullWritable]
    case _: Boolean => classOf[BooleanWritable]
    case _: Int => classOf[IntWritable]
    case _: Long => classOf[LongWritable]
    case _: Double => classOf[DoubleWritable]
    case _: String => classOf[Text]
    case _: Array[Byte] => classOf[BytesWritable]
    case _: JList[_] => classOf[ArrayWritable]
    case _ => classOf[MapWritable]
  }

  /** Makes a Writable of the class, or without one of the class that fits. Any other class is read from bytes. */
  def fromPlain(value: Any, wanted: Class[_]): Writable = {
    val target = if (wanted == null) classFor(value) else wanted
    def is[T](other: Class[T]) = other.isAssignableFrom(target)
    def isWhole = value.isInstanceOf[Int] || value.isInstanceOf[Long]
    value match {
      case null if is(classOf[NullWritable]) => NullWritable.get
      case flag: Boolean if is(classOf[BooleanWritable]) => new BooleanWritable(flag)
      case text: String if is(classOf[Text]) => new Text(text)
      case bytes: Array[Byte] if is(classOf[Text]) => new Text(bytes)
      case bytes: Array[Byte] if is(classOf[BytesWritable]) => new BytesWritable(bytes)
      case number: Int if is(classOf[IntWritable]) => new IntWritable(number)
      case number: Int if is(classOf[VIntWritable]) => new VIntWritable(number)
      case number: Int if is(classOf[ShortWritable]) && number.isValidShort => new ShortWritable(number.toShort)
      case number: Int if is(classOf[ByteWritable]) && number.isValidByte => new ByteWritable(number.toByte)
      case number: Number if is(classOf[LongWritable]) && isWhole => new LongWritable(number.longValue)
      case number: Number if is(classOf[VLongWritable]) && isWhole => new VLongWritable(number.longValue)
      case number: Number if is(classOf[DoubleWritable]) => new DoubleWritable(number.doubleValue)
      case number: Number if is(classOf[FloatWritable]) => new FloatWritable(number.floatValue)
      case items: JList[_] if is(classOf[ArrayWritable]) =>
        val parts = items.asScala.map(fromPlain(_, null)).toArray
        val array = if (target == classOf[ArrayWritable]) new ArrayWritable(classOf[Writable]) else create(target).asInstanceOf[ArrayWritable]
        array.set(parts)
        array
      case map: JMap[_, _] if is(classOf[MapWritable]) =>
        val copy = new MapWritable
        for ((key, item) <- map.asScala) copy.put(fromPlain(key, null), fromPlain(item, null))
        copy
      case bytes: Array[Byte] if !target.getName.startsWith("org.apache.hadoop.io.") && is(classOf[Writable]) =>
        val writable = create(target)
        writable.readFields(new java.io.DataInputStream(new java.io.ByteArrayInputStream(bytes)))
        writable
      case _ => throw new Refusal(s"a ${target.getSimpleName} cannot hold ${kindOf(value)}")
    }
  }

  private def create(target: Class[_]): Writable = WritableFactories.newInstance(target.asSubclass(classOf[Writable]))
}
