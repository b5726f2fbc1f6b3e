package tshell

import java.io.{ByteArrayOutputStream, DataInputStream, DataOutputStream, InputStream, OutputStream}
import java.io.{BufferedInputStream, BufferedOutputStream}
import java.nio.ByteBuffer
import java.nio.charset.StandardCharsets.UTF_8
import java.util.{ArrayList, LinkedHashMap, List => JList, Map => JMap}
import scala.collection.JavaConverters._

/** What becomes a plain object in Node, where any other map becomes a Map. */
final class Record extends LinkedHashMap[Any, Any]

object Record {
  def apply(fields: (String, Any)*): Record = {
    val record = new Record
    for ((name, value) <- fields) record.put(name, value)
    record
  }
}

/** A fault whose message is complete. */
final class Refusal(message: String) extends RuntimeException(message)

/** The values of one message. */
final class Message(values: JList[Any]) {
  def apply(index: Int): Any = values.get(index)
  def text(index: Int): String = apply(index).asInstanceOf[String]
  def long(index: Int): Long = apply(index).asInstanceOf[Number].longValue
  def int(index: Int): Int = long(index).toInt
  def flag(index: Int): Boolean = apply(index) == true
  def bytes(index: Int): Array[Byte] = apply(index).asInstanceOf[Array[Byte]]
  def list[T](index: Int): Vector[T] = apply(index).asInstanceOf[JList[T]].asScala.toVector
  def ints: Vector[Int] = values.asScala.toVector.map(_.asInstanceOf[Int])
  def texts: Vector[String] = values.asScala.toVector.map(_.asInstanceOf[String])
  def messages(index: Int): Vector[Message] = list[JList[Any]](index).map(new Message(_))
  def settings(index: Int): Map[String, String] = apply(index).asInstanceOf[JMap[String, String]].asScala.toMap
}

/** Messages in both directions. wire.ts is the other end, and gives the layout. */
final class Wire(input: InputStream, output: OutputStream) {
  private val in = new DataInputStream(new BufferedInputStream(input, 1 << 16))
  private val out = new DataOutputStream(new BufferedOutputStream(output, 1 << 16))

  def receive(limit: Int = Int.MaxValue): Message = {
    val length = in.readInt()
    if (length < 0 || length > limit) throw new java.io.IOException(s"a message claims $length bytes")
    val frame = new Array[Byte](length)
    in.readFully(frame)
    Wire.decode(frame)
  }

  def send(values: Any*): Unit = out.synchronized {
    out.writeInt(Wire.sizeOf(values))
    Wire.write(out, values)
    out.flush()
  }
}

object Wire {
  /** A value that has been written already. */
  final class Encoded(val bytes: Array[Byte])

  def encode(value: Any): Array[Byte] = {
    val bytes = new ByteArrayOutputStream
    write(new DataOutputStream(bytes), value)
    bytes.toByteArray
  }

  def decode(bytes: Array[Byte]): Message = new Message(read(ByteBuffer.wrap(bytes)).asInstanceOf[JList[Any]])

  private def sizeOf(value: Any): Int = {
    val counter = new DataOutputStream(new OutputStream {
      override def write(byte: Int): Unit = ()
      override def write(bytes: Array[Byte], start: Int, length: Int): Unit = ()
    })
    write(counter, value)
    counter.size
  }

  private def write(out: DataOutputStream, value: Any): Unit = {
    def sized(tag: Int, size: Int): Unit = { out.write(tag); out.writeInt(size) }
    value match {
      case null | () => out.write(0)
      case flag: Boolean => out.write(if (flag) 2 else 1)
      case number: Int => sized(3, number)
      case number: Long => out.write(4); out.writeLong(number)
      case number: Double => out.write(5); out.writeDouble(number)
      case text: String => val bytes = text.getBytes(UTF_8); sized(6, bytes.length); out.write(bytes)
      case bytes: Array[Byte] => sized(7, bytes.length); out.write(bytes)
      case items: Iterable[_] => sized(8, items.size); items.foreach(write(out, _))
      case map: JMap[_, _] =>
        sized(if (map.isInstanceOf[Record]) 10 else 9, map.size)
        for ((key, item) <- map.asScala) { write(out, key); write(out, item) }
      case encoded: Encoded => out.write(encoded.bytes)
    }
  }

  private def read(in: ByteBuffer): Any = {
    def bytes(): Array[Byte] = { val all = new Array[Byte](in.getInt()); in.get(all); all }
    in.get().toInt match {
      case 0 => null
      case 1 => false
      case 2 => true
      case 3 => in.getInt()
      case 4 => in.getLong()
      case 5 => in.getDouble()
      case 6 => new String(bytes(), UTF_8)
      case 7 => bytes()
      case 8 =>
        val list = new ArrayList[Any]
        for (_ <- 0 until in.getInt()) list.add(read(in))
        list
      case _ =>
        val map = new LinkedHashMap[Any, Any]
        for (_ <- 0 until in.getInt()) map.put(read(in), read(in))
        map
    }
  }
}
