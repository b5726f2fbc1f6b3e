package tshell

import org.apache.hadoop.{mapred, mapreduce}
import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.Path
import org.apache.hadoop.mapreduce.JobStatus
import org.apache.hadoop.mapreduce.task.TaskAttemptContextImpl
import org.apache.hadoop.util.ReflectionUtils
import scala.collection.mutable
import scala.util.Try

/** One save through an output format of either API, by the format's own committer. */
final class OutputFormats private (conf: mapred.JobConf, isNewApi: Boolean) {
  private val kind = Tasks.formatClass(conf, if (isNewApi) "mapreduce.job.outputformat.class" else "mapred.output.format.class", isNewApi)

  /** A short name is written back in full, where the format looks for it. */
  private def classIn(key: String): Class[_] = Option(conf.get(key)).map(Writables.classNamed(_, conf, isNewApi)).map { found =>
    conf.set(key, found.getName)
    found
  }.orNull

  private val job = conf.get("tshell.job")

  /** Whether the format writes the classes into a header, and takes records of no others. */
  private val hasHeader = Iterator.iterate[Class[_]](kind)(_.getSuperclass).takeWhile(_ != null)
    .exists(_.getName.matches("org[.]apache[.]hadoop[.].*(Sequence|Map)FileOutputFormat"))

  /**
   * What keys or values are converted to: the class that is named or, for a header, the one that fits them all. Other formats
   * are only told of that one, and get each value as the Writable that fits it.
   */
  private def classOfSide(side: String): Class[_] = {
    val key = s"mapreduce.job.output.$side.class"
    if (conf.get(key) != null) return classIn(key)
    for (reason <- Option(conf.get(s"tshell.$side.unfit")) if hasHeader)
      throw new Refusal(s"${kind.getSimpleName} needs one class for each side of the pairs, but $reason")
    Option(conf.get(s"tshell.$side.class")).foreach(conf.set(key, _))
    val inferred = classIn(key)
    if (hasHeader) inferred else null
  }

  private val keyClass = classOfSide("key")
  private val valueClass = classOfSide("value")
  if (conf.getBoolean("mapreduce.output.fileoutputformat.compress", false)) classIn("mapreduce.output.fileoutputformat.compress.codec")

  /** The format as one attempt at one task sees it. */
  private final class Attempt(partition: Int, number: Int) {
    private val id = Tasks.describe(conf, OutputFormats.this.job, partition, number)
    val context: mapreduce.TaskAttemptContext = if (isNewApi) new TaskAttemptContextImpl(conf, id) else new mapred.TaskAttemptContextImpl(conf, id)
    val job: mapreduce.JobContext = if (isNewApi) context else new mapred.JobContextImpl(conf, id.getJobID)

    val format: Either[mapred.OutputFormat[Any, Any], mapreduce.OutputFormat[Any, Any]] =
      ReflectionUtils.newInstance(kind, conf).asInstanceOf[AnyRef] match {
        case format: mapred.OutputFormat[Any, Any] @unchecked if !isNewApi => Left(format)
        case format: mapreduce.OutputFormat[Any, Any] @unchecked if isNewApi => Right(format)
        case _: mapred.OutputFormat[_, _] => throw new Refusal(s"${kind.getName} is of Hadoop's old API: use saveAsHadoopFile or saveAsHadoopDataset")
        case _: mapreduce.OutputFormat[_, _] =>
          throw new Refusal(s"${kind.getName} is of Hadoop's new API: use saveAsNewAPIHadoopFile or saveAsNewAPIHadoopDataset")
        case _ => throw new Refusal(s"${kind.getName} is not an output format")
      }

    lazy val committer: mapreduce.OutputCommitter = format.fold(_ => conf.getOutputCommitter, _.getOutputCommitter(context))
  }

  def begin(): Unit = {
    val attempt = new Attempt(0, 0)
    attempt.format.fold(_.checkOutputSpecs(null, conf), _.checkOutputSpecs(attempt.job))
    attempt.committer.setupJob(attempt.job)
  }

  def end(succeeded: Boolean): Unit = {
    val attempt = new Attempt(0, 0)
    if (succeeded) return attempt.committer.commitJob(attempt.job)
    OutputFormats.callOff(job)
    attempt.committer.abortJob(attempt.job, JobStatus.State.FAILED)
    // The committer leaves an empty directory, which would be in the way of the next try.
    for (path <- Option(conf.get("mapreduce.output.fileoutputformat.outputdir")).map(new Path(_)))
      Try(path.getFileSystem(conf).delete(path, false))
  }

  def task(partition: Int, number: Int): Sink = {
    OutputFormats.enter(job)
    try open(partition, number)
    catch { case error: Throwable => OutputFormats.leave(job); throw error }
  }

  private def open(partition: Int, number: Int): Sink = new Sink {
    private val attempt = new Attempt(partition, number)
    import attempt.{committer, context}
    committer.setupTask(context)
    private val writer = attempt.format match {
      case Left(format) => Left(format.getRecordWriter(null, conf, f"part-$partition%05d", mapred.Reporter.NULL))
      case Right(format) => Right(format.getRecordWriter(context))
    }
    private val isHBase = HBase.owns(kind)

    def write(message: Message): Unit = for (pair <- message.messages(2)) {
      val key = if (isHBase) HBase.toKey(pair(0)) else Writables.fromPlain(pair(0), keyClass)
      val value = if (isHBase) HBase.toPut(pair(0), pair(1)) else Writables.fromPlain(pair(1), valueClass)
      writer.fold(_.write(key, value), _.write(key, value))
    }

    private def closeWriter(): Unit = writer.fold(_.close(mapred.Reporter.NULL), _.close(context))

    def finish(): Unit = {
      closeWriter()
      if (committer.needsTaskCommit(context)) committer.commitTask(context)
      OutputFormats.leave(job)
    }

    def close(): Unit = {
      Try(closeWriter())
      Try(committer.abortTask(context))
      OutputFormats.leave(job)
    }
  }
}

object OutputFormats {
  /** The job of each task that is writing. One that went on after its job's abort would leave files behind. */
  private val writing = mutable.Buffer[String]()
  private val calledOff = mutable.Set[String]()

  private def enter(job: String): Unit = synchronized {
    if (calledOff(job)) throw new Refusal("the save has been called off")
    writing += job
  }

  private def leave(job: String): Unit = synchronized { writing -= job; notifyAll() }

  private def callOff(job: String): Unit = synchronized {
    calledOff += job
    for (_ <- 1 to 20 if writing.contains(job)) wait(100)
  }

  def apply(settings: Configuration, isNewApi: Boolean): OutputFormats = new OutputFormats(new mapred.JobConf(settings), isNewApi)
}
