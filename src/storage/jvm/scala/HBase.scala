package tshell

import java.nio.ByteBuffer
import java.nio.charset.CharacterCodingException
import java.nio.charset.StandardCharsets.UTF_8
import java.util.{List => JList, Map => JMap}
import scala.collection.JavaConverters._

/** HBase's keys, results and mutations. Its jars come later than this is compiled, and so it goes by reflection. */
object HBase {
  private val Package = "org.apache.hadoop.hbase."
  private val Bytes = classOf[Array[Byte]]

  def classNamed(name: String): Class[_] = Class.forName(Package + name, true, Thread.currentThread.getContextClassLoader)

  private def cloning(part: String) = classNamed("CellUtil").getMethod(s"clone$part", classNamed("Cell"))
  private lazy val familyOf = cloning("Family")
  private lazy val qualifierOf = cloning("Qualifier")
  private lazy val valueOf = cloning("Value")
  private lazy val timestampOf = classNamed("Cell").getMethod("getTimestamp")
  private lazy val cellsOf = classNamed("client.Result").getMethod("rawCells")
  private lazy val bytesOfKey = classNamed("io.ImmutableBytesWritable").getMethod("copyBytes")
  private lazy val newKey = classNamed("io.ImmutableBytesWritable").getConstructor(Bytes)
  private lazy val newPut = classNamed("client.Put").getConstructor(Bytes)
  private lazy val addColumn = classNamed("client.Put").getMethod("addColumn", Bytes, Bytes, classOf[Long], Bytes)

  def owns(kind: Class[_]): Boolean = Iterator.iterate[Class[_]](kind)(_.getSuperclass).takeWhile(_ != null).exists(_.getName.startsWith(Package))

  private def textIfValid(bytes: AnyRef): Any =
    try UTF_8.newDecoder.decode(ByteBuffer.wrap(bytes.asInstanceOf[Array[Byte]])).toString
    catch { case _: CharacterCodingException => bytes }

  /** A key is its bytes, and a result its cells. With `asText`, keys and values that are valid UTF-8 are texts. */
  def toPlain(value: AnyRef, asText: Boolean): Any = {
    def stored(bytes: AnyRef) = if (asText) textIfValid(bytes) else bytes
    if (bytesOfKey.getDeclaringClass.isInstance(value)) stored(bytesOfKey.invoke(value))
    else Option(cellsOf.invoke(value).asInstanceOf[Array[AnyRef]]).toVector.flatten.map { cell =>
      Record(
        "family" -> textIfValid(familyOf.invoke(null, cell)),
        "qualifier" -> textIfValid(qualifierOf.invoke(null, cell)),
        "timestamp" -> timestampOf.invoke(cell),
        "value" -> stored(valueOf.invoke(null, cell))
      )
    }
  }

  private def bytesOf(value: Any, what: String): Array[Byte] = value match {
    case text: String => text.getBytes(UTF_8)
    case bytes: Array[Byte] => bytes
    case _ => throw new Refusal(s"for HBase $what has to be a text or bytes, but is $value")
  }

  def toKey(row: Any): AnyRef = newKey.newInstance(bytesOf(row, "a row's key")).asInstanceOf[AnyRef]

  /** From cells as `toPlain` gives them. One with no timestamp gets the server's time. */
  def toPut(row: Any, cells: Any): AnyRef = {
    val put = newPut.newInstance(bytesOf(row, "a row's key")).asInstanceOf[AnyRef]
    val isList = cells match {
      case list: JList[_] => list.asScala.forall(_.isInstanceOf[JMap[_, _]])
      case _ => false
    }
    if (!isList) throw new Refusal("for HBase a pair's value has to be an array of { family, qualifier, value }")
    for (cell <- cells.asInstanceOf[JList[JMap[String, Any]]].asScala) {
      val Seq(family, qualifier, value) = Seq("family", "qualifier", "value").map(part => bytesOf(cell.get(part), s"a cell's $part"))
      val time = Option(cell.get("timestamp")).fold(Long.MaxValue)(_.asInstanceOf[Number].longValue)
      addColumn.invoke(put, family, qualifier, Long.box(time), value)
    }
    put
  }
}
