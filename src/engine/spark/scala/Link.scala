package tshell

import java.util.{Map => JMap}
import org.apache.spark.api.plugin.{DriverPlugin, ExecutorPlugin, PluginContext, SparkPlugin}
import org.apache.spark.broadcast.Broadcast
import org.apache.spark.util.AccumulatorV2
import scala.collection.concurrent.TrieMap

/** An executor's way to tshell, over Spark's own connection to the driver. */
final class Link extends SparkPlugin {
  def driverPlugin(): DriverPlugin = new DriverPlugin {
    override def receive(message: AnyRef): AnyRef = message match {
      case blob: Integer => Option(Driver.broadcasts.get(blob.intValue))
      case request: Array[Byte] => Driver.shell.ask("call", request).asInstanceOf[Array[Byte]]
    }
  }

  def executorPlugin(): ExecutorPlugin = new ExecutorPlugin {
    override def init(context: PluginContext, settings: JMap[String, String]): Unit = Link.context = context
  }
}

object Link {
  @volatile private var context: PluginContext = _
  private val broadcasts = TrieMap[Int, Broadcast[Array[Array[Byte]]]]()

  def call(request: Array[Byte]): AnyRef = context.ask(request)

  def broadcast(blob: Int): Array[Array[Byte]] = {
    def fetch() = context.ask(Int.box(blob)).asInstanceOf[Option[Broadcast[Array[Array[Byte]]]]]
    broadcasts.getOrElseUpdate(blob, fetch().getOrElse(throw new Refusal("Attempted to use a broadcast after it was destroyed"))).value
  }
}

/** What a task's workers have to say besides their output. Spark merges it only if the task has succeeded. */
final class Reports extends AccumulatorV2[Array[Byte], Vector[Array[Byte]]] {
  private var reports = Vector[Array[Byte]]()

  def isZero: Boolean = reports.isEmpty
  def copy(): Reports = { val other = new Reports; other.reports = reports; other }
  def reset(): Unit = reports = Vector()
  def add(report: Array[Byte]): Unit = reports :+= report
  def value: Vector[Array[Byte]] = reports

  /** It runs in the driver, before the task's result is handled. */
  def merge(task: AccumulatorV2[Array[Byte], Vector[Array[Byte]]]): Unit = if (!task.isZero) Driver.shell.tell("reports", task.value)
}
