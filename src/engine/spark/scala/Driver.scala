package tshell

import java.net.Socket
import java.util.concurrent.{CompletableFuture, ConcurrentHashMap, LinkedBlockingQueue}
import java.util.concurrent.atomic.AtomicInteger
import org.apache.spark.{FutureAction, SerializableWritable, SparkConf, SparkContext}
import org.apache.spark.broadcast.Broadcast
import scala.concurrent.ExecutionContext
import scala.util.{Failure, Success, Try}

/** The connection to tshell. Either side may ask, and gets an answer under the question's number. 0 wants none. */
final class Shell(port: Int, secret: String) {
  private val socket = new Socket("127.0.0.1", port)
  socket.setTcpNoDelay(true)
  private val wire = new Wire(socket.getInputStream, socket.getOutputStream)
  private val (requests, answers) = (new LinkedBlockingQueue[Message], new ConcurrentHashMap[Int, CompletableFuture[Message]])
  private val lastId = new AtomicInteger
  wire.send(secret)

  Daemon("tshell connection") {
    Try(while (true) {
      val message = wire.receive()
      if (message.text(0) == "answer") answers.remove(message.int(1)).complete(message) else requests.put(message)
    })
    // Spark's own hook then ends the application.
    Daemon("tshell last resort") { Thread.sleep(20000); Runtime.getRuntime.halt(1) }
    System.exit(0)
  }

  def tell(name: String, args: Any*): Unit = Try(wire.send(name +: 0 +: args: _*))

  def ask(name: String, args: Any*): Any = {
    val (id, answer) = (lastId.incrementAndGet(), new CompletableFuture[Message])
    answers.put(id, answer)
    wire.send(name +: id +: args: _*)
    answer.get.apply(2)
  }

  /** Serves requests one at a time, and so in order. */
  def serve(handle: Message => Any): Unit = while (true) {
    val request = requests.take()
    try wire.send("answer", request.int(1), handle(request))
    catch { case error: Throwable => Try(wire.send("error", request.int(1), HadoopServer.explain(error))) }
  }
}

/** The Spark application behind a tshell context. It knows stages only as bytes for Node to run. */
final class Driver(shell: Shell, start: Message) {
  // spark-submit has resolved the user's jars already, and added ours to them.
  private val conf = new SparkConf().setAll(start.settings(2) - "spark.jars")
  conf.set("spark.plugins", (conf.getOption("spark.plugins").toSeq :+ classOf[Link].getName).mkString(","))
  for ((key, value) <- start.settings(3)) conf.setIfMissing(key, value)
  Workers.countInOverhead(conf, start.long(4))
  conf.set("spark.extraListeners", (conf.getOption("spark.extraListeners").toSeq :+ classOf[Events].getName).mkString(","))

  private val sc = new SparkContext(conf)
  sc.setLogLevel("WARN")
  HBaseSettings.carrySite(sc.hadoopConfiguration)
  private val bundle = new java.io.File(start.text(5))
  if (!bundle.exists) Zip.pack(start.messages(6).map(entry => entry.text(0) -> entry.text(1)), bundle)
  sc.addFile(bundle.toURI.toString)

  private val reports = new Reports
  sc.register(reports)
  private val application = Application(bundle.getName, start.text(7), start.text(8), reports, sc.broadcast(new SerializableWritable(sc.hadoopConfiguration)))
  private val stages = new Stages(sc, application)
  private val jobs = new ConcurrentHashMap[Int, FutureAction[Unit]]
  private lazy val hadoop = new HadoopServer(sc.hadoopConfiguration)

  // Spark stops the context by itself if the master removes the application.
  Daemon("tshell watch") {
    while (!sc.isStopped) Thread.sleep(200)
    System.exit(1)
  }

  def handle(request: Message): Any = request.text(0) match {
    case "info" => Record("applicationId" -> sc.applicationId, "defaultParallelism" -> sc.defaultParallelism, "user" -> sc.sparkUser, "sparkUi" -> sc.uiWebUrl.orNull)
    case "probe" => probe()
    case "job" => submit(request)
    case "cancel" => Option(jobs.get(request.int(2))).foreach(_.cancel())
    case "broadcast" => Driver.broadcasts.put(request.int(2), sc.broadcast(request.list[Array[Byte]](3).toArray)); ()
    case "unpersistBroadcast" => Option(Driver.broadcasts.get(request.int(2))).foreach(_.unpersist())
    case "destroyBroadcast" => Option(Driver.broadcasts.remove(request.int(2))).foreach(_.destroy())
    case "unpersist" => stages.unpersist(request.int(2))
    case "forgetShuffle" => stages.forgetShuffle(request.int(2))
    case "cleanShuffle" => stages.cleanShuffle(request.int(2))
    case "addFile" => addFile(new java.io.File(request.text(2)))
    case "killExecutor" => sc.killExecutor(request.text(2)) && { sc.requestExecutors(1); true }
    case "killTask" => sc.killTaskAttempt(request.long(2))
    case "requestExecutors" => if (request.flag(3)) sc.requestTotalExecutors(request.int(2), 0, Map.empty) else sc.requestExecutors(request.int(2))
    case "jvm" => hadoop.address
  }

  /** Spark sends no local directory as it is. */
  private def addFile(file: java.io.File): Unit =
    if (file.isFile) sc.addFile(file.toURI.toString)
    else {
      val archive = new java.io.File(s"$file.tshell.zip")
      Zip.pack(Zip.entriesUnder(file), archive)
      sc.addArchive(new java.net.URI("file", null, archive.getPath, file.getName).toString)
    }

  /** Starts a worker on each executor that is there, which also spares the first job that wait. */
  private def probe(): Unit = {
    val app = application
    sc.setCallSite("a first start of tshell's workers")
    val slots = sc.parallelize(0 until sc.defaultParallelism.min(256), sc.defaultParallelism.min(256))
    try slots.foreachAsync(_ => Workers.giveBack(Workers.take(app))).onComplete(result => shell.tell("probed", result.failed.map(Driver.reasonOf).getOrElse(null)))(ExecutionContext.global)
    finally sc.clearCallSite()
  }

  private def submit(request: Message): Unit = {
    val (id, properties, partitions) = (request.int(2), request.settings(4) + ("spark.job.interruptOnCancel" -> "true"), request.list[Int](6))
    val result = request.messages(5).map(stages.define).last
    for ((key, value) <- properties) sc.setLocalProperty(key, value)
    sc.setCallSite(request.text(3))
    try {
      val gather = (items: Iterator[(Int, Array[Byte])]) => items.map(_._2).toArray
      val job = sc.submitJob(result, gather, partitions, (position: Int, parts: Array[Array[Byte]]) => shell.tell("result", id, position, parts.toSeq), ())
      jobs.put(id, job)
      job.onComplete { outcome =>
        jobs.remove(id)
        outcome match {
          case Success(_) => shell.tell("ended", id, null, false)
          case Failure(error) => shell.tell("ended", id, Driver.reasonOf(error), String.valueOf(error.getMessage).contains(classOf[TaskFailure].getName))
        }
      }(ExecutionContext.global)
    } finally {
      for (key <- properties.keys) sc.setLocalProperty(key, null)
      sc.clearCallSite()
    }
  }
}

object Driver {
  @volatile var shell: Shell = _
  val broadcasts = new ConcurrentHashMap[Int, Broadcast[Array[Array[Byte]]]]

  /** Spark's message, up to its first stack trace; or ours, where it holds one. */
  private def reasonOf(error: Throwable): String =
    String.valueOf(error.getMessage).split("\n\\s+at |\n+Driver stacktrace")(0).replaceAll("(?s)^.*tshell\\.Refusal: ", "").trim

  def main(args: Array[String]): Unit = {
    shell = new Shell(sys.env("TSHELL_PORT").toInt, sys.env("TSHELL_SECRET"))
    var driver: Driver = null
    shell.serve(request => if (request.text(0) == "start") driver = new Driver(shell, request) else driver.handle(request))
  }
}
