package tshell

import java.io.{BufferedReader, File, IOException, InputStreamReader}
import java.util.concurrent.{ConcurrentLinkedDeque, TimeUnit}
import org.apache.spark.{SparkConf, SparkEnv, SparkFiles, TaskContext}
import scala.util.Try

/** A Node process. It ends by itself when its standard input does, and so with its executor. */
final class Worker(command: Seq[String]) {
  private val process = new ProcessBuilder(command: _*).start()
  val wire = new Wire(process.getInputStream, process.getOutputStream)

  /** Of the segment that it has. */
  var serial = 0
  @volatile var task: TaskContext = _
  @volatile private var log = Vector[String]()

  private val logging = Daemon("tshell worker's log") {
    Try(new BufferedReader(new InputStreamReader(process.getErrorStream)).lines.forEach { line =>
      System.err.println(line)
      if (log.size < 12 && line.trim.nonEmpty) log :+= line.trim
    })
  }

  // A thread that is reading a pipe cannot be interrupted.
  Daemon("tshell worker's watch") {
    while (!process.waitFor(50, TimeUnit.MILLISECONDS)) if (Option(task).exists(_.isInterrupted())) stop()
  }

  def isAlive: Boolean = process.isAlive

  /** It is given a moment to end its own children and remove its files. */
  def stop(): Unit = {
    process.destroy()
    Daemon("tshell worker's end") { if (!process.waitFor(2, TimeUnit.SECONDS)) process.destroyForcibly() }
  }

  def obituary(): String = {
    logging.join(1000)
    val status = if (process.waitFor(1, TimeUnit.SECONDS)) s"status ${process.exitValue}" else "it stopped answering"
    (status +: log.find(_.matches(".*(Error|ERROR|not found|bad option).*")).orElse(log.headOption).toSeq).mkString(": ")
  }
}

/** An executor's pool. It has no upper limit, so a segment that runs inside another never waits for a worker. */
object Workers {
  private val idle = new ConcurrentLinkedDeque[Worker]
  private val LeastNode = 24

  /** Beyond a worker's heap: Node's own, and buffers. */
  private val FixedMiB = 160

  private var home: File = _
  private var server: HadoopServer = _

  def hadoop(application: Application): HadoopServer = synchronized {
    if (server == null) server = new HadoopServer(application.hadoop.value.value)
    server
  }

  private def install(application: Application): File = synchronized {
    if (home == null) {
      val directory = new File(SparkFiles.get(application.bundle.stripSuffix(".zip"))).getAbsoluteFile
      Zip.unpack(new File(SparkFiles.get(application.bundle)), directory)
      new File(directory, "node").setExecutable(true)
      home = directory
    }
    home
  }

  /** As Node names it. */
  private def platform: String = {
    val (system, machine) = (sys.props("os.name").toLowerCase, sys.props("os.arch"))
    val name = if (system.startsWith("mac")) "darwin" else if (system.startsWith("windows")) "win32" else system
    s"$name-${Map("amd64" -> "x64", "x86_64" -> "x64", "aarch64" -> "arm64").getOrElse(machine, machine)}"
  }

  private def start(application: Application): Worker = {
    val where = s"executor ${SparkEnv.get.executorId}"
    if (platform != application.platform)
      throw new Refusal(s"$where runs on $platform, but tshell's native modules are for ${application.platform}; start tshell on a machine like the executors")
    val node = Option(application.node).getOrElse(new File(install(application), "node").getPath)
    val remedy = s"spark.tshell.node has to name a Node $LeastNode that runs there"
    val worker =
      try new Worker(Seq(node, "--no-node-snapshot", "--expose-gc", "--no-warnings", new File(install(application), "dist/worker.mjs").getPath))
      catch { case error: IOException => throw new Refusal(s"$where cannot run Node: ${error.getMessage}. $remedy") }
    if (Try(worker.wire.receive(256).text(0)).getOrElse("") == "ready") return worker
    worker.stop()
    val version = Try(new BufferedReader(new InputStreamReader(new ProcessBuilder(node, "--version").start().getInputStream)).readLine()).toOption.flatMap(Option(_))
    throw new Refusal(s"$where cannot start a worker with $node${version.fold("")(", which is " + _)} (${worker.obituary()}). $remedy")
  }

  def take(application: Application): Worker =
    Iterator.continually(idle.pollFirst()).takeWhile(_ != null).find(_.isAlive).getOrElse(start(application))

  /** Only after a clean finish. */
  def giveBack(worker: Worker): Unit = {
    worker.task = null
    idle.addFirst(worker)
    val cores = SparkEnv.get.conf.getInt("spark.executor.cores", Runtime.getRuntime.availableProcessors)
    if (idle.size > 2 * cores) Option(idle.pollLast()).foreach(_.stop())
  }

  /** Adds a worker for each core to the overhead that Spark would ask its cluster manager for. */
  def countInOverhead(conf: SparkConf, heap: Long): Unit = {
    def mib(key: String, usual: Long) = conf.getOption(key).fold(usual)(size => if (size.forall(_.isDigit)) size.toLong else conf.getSizeAsMb(key))
    val usual = (mib("spark.executor.memory", 1024) * conf.getDouble("spark.executor.memoryOverheadFactor", 0.1)).toLong.max(384)
    val workers = (conf.getInt("spark.executor.cores", 1) / conf.getInt("spark.task.cpus", 1)).max(1)
    conf.set("spark.executor.memoryOverhead", s"${mib("spark.executor.memoryOverhead", usual) + workers * ((heap >> 20) + FixedMiB)}m")
  }
}
