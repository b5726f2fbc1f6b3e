package tshell

import java.io.FileNotFoundException
import java.util.Arrays
import java.util.concurrent.ConcurrentHashMap
import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs._

/** One path of one of Hadoop's file systems. */
final class Files(address: String, settings: Map[String, String], conf: => Configuration) {
  private val path = new Path(address)

  /** Hadoop's own cache would keep a file system with the settings that it first had, a wrong password included. */
  private val system = {
    val key = (path.toUri.getScheme, path.toUri.getAuthority, settings)
    try Files.systems.computeIfAbsent(key, _ => FileSystem.newInstance(path.toUri, conf))
    catch {
      case _: UnsupportedFileSystemException =>
        throw new Refusal(s"there is no file system for the scheme ${key._1}://; pass the jar of a Hadoop connector for it with --jars")
    }
  }

  private def versionOf(status: FileStatus) = s"${status.getModificationTime} ${status.getLen}"

  private def describe(status: FileStatus, blocks: => Array[BlockLocation]): Record = Record(
    "name" -> status.getPath.getName,
    "kind" -> (if (status.isFile) "file" else if (status.isDirectory) "directory" else "other"),
    "size" -> status.getLen,
    "modified" -> status.getModificationTime,
    "version" -> versionOf(status),
    "blockSize" -> status.getBlockSize,
    "hosts" -> (if (status.isFile) blocks.toSeq.map(_.getHosts.toSeq.filter(_ != "localhost")) else Nil)
  )

  def stat(): Record =
    try {
      val status = system.getFileStatus(path)
      describe(status, system.getFileBlockLocations(status, 0, status.getLen))
    } catch {
      case _: FileNotFoundException => null
      case error: Exception if String.valueOf(error.getMessage).matches("(?s).*is not a (directory|valid DFS filename).*") => null
    }

  def list(emit: Any => Unit): Unit = {
    val entries = system.listLocatedStatus(path)
    while (entries.hasNext) {
      val status = entries.next()
      emit(describe(status, status.getBlockLocations))
    }
  }

  /** Says false, and reads nothing, if the file is no longer of that version. */
  def read(start: Long, end: Long, version: String, emit: Any => Unit): Boolean = {
    def isSame = try version == null || versionOf(system.getFileStatus(path)) == version catch { case _: FileNotFoundException => false }
    if (!isSame) return false
    val in = system.open(path)
    try {
      in.seek(start)
      val buffer = new Array[Byte]((end - start).min(1 << 18).toInt)
      for (at <- start until end by buffer.length) {
        val length = (end - at).min(buffer.length).toInt
        in.readFully(buffer, 0, length)
        emit(if (length == buffer.length) buffer else Arrays.copyOf(buffer, length))
      }
      true
    } catch { case _: java.io.IOException if !isSame => false } finally in.close()
  }

  def create(): Sink = new Sink {
    private val out = system.create(path, true)
    def write(message: Message): Unit = out.write(message.bytes(2))
    def finish(): Unit = out.close()
    def close(): Unit = out.close()
  }

  def makeDirectory(): Unit = if (!system.mkdirs(path)) throw new Refusal("the file system declines")
  def rename(to: String): Unit = if (!system.rename(path, new Path(to))) throw new Refusal("the file system declines")
  def delete(): Unit = system.delete(path, true)
}

private object Files {
  val systems = new ConcurrentHashMap[(String, String, Map[String, String]), FileSystem]
}
