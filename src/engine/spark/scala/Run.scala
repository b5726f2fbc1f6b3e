package tshell

import java.io.IOException
import org.apache.spark.{BarrierTaskContext, SparkFiles, TaskContext, TaskKilledException}
import scala.collection.mutable

/** The user's code has failed. tshell has been told the whole of it. */
final class TaskFailure(message: String) extends RuntimeException(message, null, false, false)

/**
 * One partition of a segment, computed by a worker. The worker asks and this answers, and only when Spark wants
 * another item: so neither pipe can fill while the other side waits, and no more input is read than is used.
 */
final class Run(application: Application, segment: Segment, partition: Int, context: TaskContext) extends Iterator[(Int, Array[Byte])] {
  private var worker = Workers.take(application)
  private val opened = mutable.Buffer[Iterator[(Int, Array[Byte])]]()
  private var ready: Iterator[(Int, Array[Byte])] = Iterator.empty

  worker.task = context
  context.addTaskCompletionListener[Unit](_ => if (worker != null) worker.stop())
  talking(_.send("task", 0, if (worker.serial == segment.serial) null else segment.payload, context.getLocalProperty("tshell.context"), SparkFiles.getRootDirectory(), Record(
    "stageId" -> context.stageId(),
    "stageAttempt" -> context.stageAttemptNumber(),
    "taskId" -> context.taskAttemptId(),
    "attempt" -> context.attemptNumber(),
    "partition" -> partition
  )))
  worker.serial = segment.serial

  private def talking[T](talk: Wire => T): T =
    try talk(worker.wire)
    catch {
      case _: IOException if context.isInterrupted() => throw new TaskKilledException("cancelled")
      case _: IOException => throw new Refusal(s"a Node process died (${worker.obituary()}). If it ran out of memory, raise spark.tshell.worker.memory")
    }

  def hasNext: Boolean = {
    while (!ready.hasNext && worker != null) {
      val request = talking(_.receive())
      if (request.text(0) == "done") finish(request)
      else {
        val answer = serve(request)
        talking(_.send("answer", request.int(1), answer))
      }
    }
    ready.hasNext
  }

  def next(): (Int, Array[Byte]) = if (hasNext) ready.next() else Iterator.empty.next()

  /** What this throws, such as a failed fetch, is for Spark to handle. */
  private def serve(request: Message): Any = request.text(0) match {
    case "emit" => ready = request.messages(2).iterator.map(item => (item.int(0), item.bytes(1)))
    case "open" =>
      val rdd = segment.inputs.find(_.id == request.int(2)).get.rdd
      opened += rdd.iterator(rdd.partitions(request.int(3)), context)
      opened.size - 1
    case "read" =>
      val (items, page) = (opened(request.int(2)), mutable.Buffer[Array[Byte]]())
      var size = 0
      while (size < (1 << 18) && items.hasNext) { page += items.next()._2; size += page.last.length }
      page
    case "call" => Link.call(request.bytes(2))
    case "broadcast" => val pages = Link.broadcast(request.int(2)); Seq(pages(request.int(3)), request.int(3) == pages.length - 1)
    case "barrier" => BarrierTaskContext.get().allGather(request.text(2)).toSeq
    case "jvm" => Workers.hadoop(application).address
  }

  private def finish(request: Message): Unit = {
    if (request(3) != null) throw new TaskFailure(request.text(3))
    application.reports.add(request.bytes(2))
    Workers.giveBack(worker)
    worker = null
  }
}
