package tshell

import org.apache.spark.Success
import org.apache.spark.scheduler._
import org.apache.spark.storage.RDDBlockId

/** Passes Spark's events on to tshell, which makes its own of them. */
final class Events extends SparkListener {
  private def tell(name: String, args: Any*): Unit = Driver.shell.tell(name, args: _*)

  private def jobOf(properties: java.util.Properties): Option[Int] = Option(properties).flatMap(each => Option(each.getProperty("tshell.job"))).map(_.toInt)

  /** Ours by Spark's. */
  private val jobs = scala.collection.mutable.Map[Int, Int]()

  override def onJobStart(event: SparkListenerJobStart): Unit = jobOf(event.properties).foreach(jobs(event.jobId) = _)

  override def onJobEnd(event: SparkListenerJobEnd): Unit = jobs.remove(event.jobId).foreach(tell("told", _))

  override def onStageSubmitted(event: SparkListenerStageSubmitted): Unit = for (job <- jobOf(event.properties)) {
    val stage = event.stageInfo
    tell("stageSubmitted", job, stage.stageId, stage.numTasks, Stages.shuffleWrittenBy.get(stage.rddInfos.head.id).getOrElse(null))
  }

  override def onStageCompleted(event: SparkListenerStageCompleted): Unit =
    tell("stageCompleted", event.stageInfo.stageId, event.stageInfo.failureReason.isEmpty)

  private def describe(stage: Int, task: TaskInfo) =
    Record("stageId" -> stage, "taskId" -> task.taskId, "partitionId" -> task.partitionId, "attemptNumber" -> task.attemptNumber, "executorId" -> task.executorId)

  override def onTaskStart(event: SparkListenerTaskStart): Unit = tell("taskStart", describe(event.stageId, event.taskInfo))

  override def onTaskEnd(event: SparkListenerTaskEnd): Unit =
    tell("taskEnd", describe(event.stageId, event.taskInfo), event.reason == Success, if (event.taskInfo.finished) event.taskInfo.duration else 0)

  override def onBlockManagerAdded(event: SparkListenerBlockManagerAdded): Unit =
    if (!event.blockManagerId.isDriver) tell("executorAdded", event.blockManagerId.executorId, event.maxMem)

  override def onExecutorRemoved(event: SparkListenerExecutorRemoved): Unit = tell("executorRemoved", event.executorId, event.reason)

  override def onBlockUpdated(event: SparkListenerBlockUpdated): Unit = {
    val block = event.blockUpdatedInfo
    block.blockId match {
      case RDDBlockId(rdd, partition) =>
        for (key <- Stages.keyOfCached.get(rdd)) tell("block", key, partition, block.blockManagerId.executorId, block.storageLevel.isValid, block.memSize, block.diskSize)
      case _ =>
    }
  }
}
