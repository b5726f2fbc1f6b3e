package tshell

import java.io.{BufferedOutputStream, File, FileOutputStream}
import java.nio.file.{Files => Disk, StandardCopyOption}
import java.util.zip.{ZipEntry, ZipFile, ZipOutputStream}
import scala.collection.JavaConverters._

object Zip {
  def entriesUnder(directory: File, prefix: String = ""): Seq[(String, String)] = directory.listFiles.toSeq.flatMap { file =>
    if (file.isDirectory) entriesUnder(file, s"$prefix${file.getName}/") else Seq(prefix + file.getName -> file.getPath)
  }

  /** From names and paths. The archive appears only when it is whole, since two shells may make it at once. */
  def pack(entries: Seq[(String, String)], archive: File): Unit = {
    val unfinished = File.createTempFile("unfinished", ".zip", archive.getParentFile)
    val out = new ZipOutputStream(new BufferedOutputStream(new FileOutputStream(unfinished)))
    out.setLevel(1)
    try for ((name, path) <- entries) { out.putNextEntry(new ZipEntry(name)); Disk.copy(new File(path).toPath, out) }
    finally out.close()
    Disk.move(unfinished.toPath, archive.toPath, StandardCopyOption.ATOMIC_MOVE)
  }

  /** Only for an archive of our own making. */
  def unpack(archive: File, directory: File): Unit = {
    val zip = new ZipFile(archive)
    try for (entry <- zip.entries.asScala) {
      val target = new File(directory, entry.getName)
      target.getParentFile.mkdirs()
      Disk.copy(zip.getInputStream(entry), target.toPath, StandardCopyOption.REPLACE_EXISTING)
    } finally zip.close()
  }
}
