package tshell

import java.io.{Closeable, IOException}
import java.lang.reflect.InvocationTargetException
import java.net.{InetAddress, ServerSocket, Socket}
import java.security.{MessageDigest, SecureRandom}
import java.util.Base64
import org.apache.hadoop.conf.Configuration
import scala.util.Try

/** What a conversation is writing. Closing it before `finish` gives it up. */
trait Sink extends Closeable {
  def write(message: Message): Unit
  def finish(): Unit
}

/** Hadoop's client, for Node. It listens on loopback, and serves only those who first give its secret. */
final class HadoopServer(base: Configuration) {
  private val listener = new ServerSocket(0, 256, InetAddress.getByName("127.0.0.1"))
  private val secret = Base64.getEncoder.encodeToString(Array.fill(32)(HadoopServer.random.nextInt().toByte))
  private val loader = Thread.currentThread.getContextClassLoader

  def address: Record = Record("port" -> listener.getLocalPort, "secret" -> secret)

  Daemon("tshell Hadoop server") {
    while (true) {
      val socket = listener.accept()
      Daemon("tshell Hadoop conversation") {
        Thread.currentThread.setContextClassLoader(loader)
        try converse(socket) catch { case _: IOException => } finally socket.close()
      }
    }
  }

  private def configuration(settings: Map[String, String]): Configuration = {
    val conf = new Configuration(base)
    conf.setClassLoader(loader)
    for ((key, value) <- HadoopServer.Defaults if !HadoopServer.isSetBySite(conf, key)) conf.set(key, value)
    for ((key, value) <- settings) conf.set(key, value)
    conf
  }

  /** A request is a name, settings and arguments. Any number of items answer it, and then a result or an error. */
  private def converse(socket: Socket): Unit = {
    val wire = new Wire(socket.getInputStream, socket.getOutputStream)
    socket.setTcpNoDelay(true)
    socket.setSoTimeout(10000)
    if (!Try(MessageDigest.isEqual(wire.receive(256).text(0).getBytes, secret.getBytes)).getOrElse(false)) return
    socket.setSoTimeout(0)
    val emit = (item: Any) => wire.send("item", item)
    var sink: Sink = null
    try while (true) {
      val request = wire.receive()
      lazy val conf = configuration(request.settings(1))
      lazy val files = new Files(request.text(2), request.settings(1), conf)
      try wire.send("done", request.text(0) match {
        case "stat" => files.stat()
        case "list" => files.list(emit)
        case "read" => files.read(request.long(3), request.long(4), request.text(5), emit)
        case "makeDirectory" => files.makeDirectory()
        case "rename" => files.rename(request.text(3))
        case "delete" => files.delete()
        case "create" => sink = files.create()
        case "splits" => InputFormats(conf, request.flag(2)).splits(request.int(3))
        case "records" => InputFormats(conf, request.flag(2)).read(request.bytes(3), request.int(4), emit)
        case "beginJob" => OutputFormats(conf, request.flag(2)).begin()
        case "endJob" => OutputFormats(conf, request.flag(2)).end(request.flag(3))
        case "beginTask" => sink = OutputFormats(conf, request.flag(2)).task(request.int(3), request.int(4))
        case "write" => sink.write(request)
        case "finish" => sink.finish(); sink = null
      })
      catch { case error: Throwable => wire.send("error", HadoopServer.explain(error)) }
    } finally if (sink != null) sink.close()
  }
}

object HadoopServer {
  private val random = new SecureRandom

  private val Defaults = Map(
    // No .crc files are written or checked.
    "fs.file.impl" -> "org.apache.hadoop.fs.RawLocalFileSystem",
    "fs.file.impl.disable.cache" -> "true",
    // As in Spark, no task's output shows before the job's commit.
    "mapreduce.fileoutputcommitter.algorithm.version" -> "1",
    // The client would wait for a quarter of an hour or more on a server that is down.
    "ipc.client.connect.max.retries" -> "2",
    "ipc.client.connect.max.retries.on.timeouts" -> "0"
  )

  def isSetBySite(conf: Configuration, key: String): Boolean =
    Option(conf.getPropertySources(key)).exists(_.exists(!_.contains("-default.xml")))

  def explain(error: Throwable): String = {
    val chain = Iterator.iterate(error)(_.getCause).takeWhile(_ != null).take(20).toVector
    def firstLine(each: Throwable) = Option(each.getMessage).getOrElse("").split("\n").headOption.getOrElse("")
    chain.collectFirst {
      case refusal: Refusal => refusal.getMessage
      case missing @ (_: ClassNotFoundException | _: NoClassDefFoundError) =>
        missingClass(firstLine(missing).replace('/', '.').replaceAll("^.*Class | not found$", ""))
    }.getOrElse {
      val told = chain.filterNot(each => each.isInstanceOf[InvocationTargetException] || each.getMessage == String.valueOf(each.getCause))
      val ends = (told.take(1) ++ chain.takeRight(1)).distinct
      val lines = ends.map(each => s"${each.getClass.getSimpleName}: ${firstLine(each)}".replaceAll("; For more details see.*", ""))
      (if (lines.head.contains(firstLine(chain.last))) lines.take(1) else lines).mkString(", since ")
    }
  }

  def missingClass(name: String): String =
    if (name.matches("(?i).*(hbase|opentelemetry|^Table(In|Out)putFormat).*"))
      s"the class $name is missing. For HBase, pass --jars with hbase-shaded-mapreduce, opentelemetry-api, opentelemetry-context and opentelemetry-semconv"
    else s"the class $name is missing; pass the jar that has it with --jars"

  /** Says where it listens, and ends when its standard input does: so it cannot outlive tshell. */
  def main(args: Array[String]): Unit = {
    val wire = new Wire(System.in, System.out)
    System.setOut(System.err)
    val base = new Configuration
    base.size() // Reads its files, which each copy would otherwise do again.
    wire.send(new HadoopServer(base).address)
    while (System.in.read() >= 0) ()
    Runtime.getRuntime.halt(0)
  }
}

object Daemon {
  def apply(name: String)(work: => Unit): Thread = {
    val thread = new Thread(name) { override def run(): Unit = work }
    thread.setDaemon(true)
    thread.start()
    thread
  }
}
