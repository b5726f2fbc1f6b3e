package tshell

import java.io.{File, IOException}
import java.net.{InetSocketAddress, Socket}
import org.apache.hadoop.conf.Configuration
import scala.collection.JavaConverters._

/** Completes the settings of HBase's input and output formats. */
object HBaseSettings {
  private val Bytes = classOf[Array[Byte]]
  private val Carried = "tshell.hbase.site."

  /** The client would wait for a quarter of an hour or more on a server that is down. */
  private val FewRetries = Map("hbase.client.retries.number" -> "6", "zookeeper.recovery.retry" -> "1")

  /** A cluster's executors lack HBASE_CONF_DIR. Its settings travel under a prefix, so that only HBase's formats see them. */
  def carrySite(conf: Configuration): Unit =
    for (directory <- sys.env.get("HBASE_CONF_DIR"); file = new File(directory, "hbase-site.xml") if file.isFile) {
      val site = new Configuration(false)
      site.addResource(file.toURI.toURL)
      for (entry <- site.asScala) conf.set(Carried + entry.getKey, entry.getValue)
    }

  def prepare(format: Class[_], conf: Configuration): Unit = if (HBase.owns(format)) {
    addFiles(conf)
    checkReachable(conf)
    chooseColumns(conf)
  }

  /** TableInputFormat does not read HBase's files by itself. They rank below the user's settings and Hadoop's site files. */
  private def addFiles(conf: Configuration): Unit = {
    val files = HBase.classNamed("HBaseConfiguration").getMethod("create").invoke(null).asInstanceOf[Configuration]
    val (site, defaults) = files.asScala.map(entry => entry.getKey -> entry.getValue).toMap
      .partition { case (key, _) => HadoopServer.isSetBySite(files, key) }
    val carried = conf.asScala.collect { case entry if entry.getKey.startsWith(Carried) => entry.getKey.stripPrefix(Carried) -> entry.getValue }
    for ((key, value) <- FewRetries ++ site ++ carried if !HadoopServer.isSetBySite(conf, key)) conf.set(key, value)
    for ((key, value) <- defaults if conf.getRaw(key) == null) conf.set(key, value)
  }

  /** The client takes minutes to give up on a ZooKeeper that is not there. */
  private def checkReachable(conf: Configuration): Unit = {
    if (!conf.get("hbase.client.registry.impl", "ZKConnectionRegistry").endsWith("ZKConnectionRegistry")) return
    val port = conf.get("hbase.zookeeper.property.clientPort", "2181")
    val servers = conf.getTrimmedStrings("hbase.zookeeper.quorum").map(each => if (each.matches(".*:\\d+")) each else s"$each:$port")
    def answers(server: String): Boolean = {
      val (host, port) = server.splitAt(server.lastIndexOf(':'))
      val socket = new Socket
      try { socket.connect(new InetSocketAddress(host, port.tail.toInt), 5000); true }
      catch { case _: IOException => false } finally socket.close()
    }
    if (!servers.exists(answers))
      throw new Refusal(s"HBase's ZooKeeper does not answer at ${servers.mkString(", ")}; spark.hadoop.hbase.zookeeper.quorum or HBASE_CONF_DIR says where it is")
  }

  /** Puts the columns of `hbaseTable`, whose bytes are escaped, into the scan that TableInputFormat would make. */
  private def chooseColumns(conf: Configuration): Unit = for (columns <- Option(conf.getStrings("tshell.hbase.columns"))) {
    val unescape = HBase.classNamed("util.Bytes").getMethod("toBytesBinary", classOf[String])
    conf.unset("hbase.mapreduce.scan.columns")
    val scan = HBase.classNamed("mapreduce.TableInputFormat").getMethod("createScanFromConfiguration", classOf[Configuration]).invoke(null, conf)
    // Whole families come last, since a scan narrows a family to any column that is added after it.
    for (parts <- columns.map(_.split(":", -1)).sortBy(-_.length)) {
      val add = if (parts.length == 1) scan.getClass.getMethod("addFamily", Bytes) else scan.getClass.getMethod("addColumn", Bytes, Bytes)
      add.invoke(scan, parts.map(unescape.invoke(null, _)): _*)
    }
    val serialize = HBase.classNamed("mapreduce.TableMapReduceUtil").getMethod("convertScanToString", scan.getClass)
    conf.set("hbase.mapreduce.scan", serialize.invoke(null, scan).toString)
  }
}
