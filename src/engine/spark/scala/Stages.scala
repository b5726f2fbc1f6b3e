package tshell

import org.apache.hadoop.conf.Configuration
import org.apache.spark._
import org.apache.spark.broadcast.Broadcast
import org.apache.spark.rdd.{RDD, ShuffledRDD}
import org.apache.spark.storage.StorageLevel
import scala.collection.concurrent.TrieMap
import scala.collection.mutable

/** What every task needs. `node` is the executors' own runtime, or null where the bundle has one for `platform`. */
final case class Application(bundle: String, node: String, platform: String, reports: Reports, hadoop: Broadcast[SerializableWritable[Configuration]])

/** A shuffle or a cached RDD that a segment reads, and which of its partitions each of the segment's is likely to. */
final case class Input(id: Int, rdd: RDD[(Int, Array[Byte])], @transient parents: Vector[Vector[Int]])

/** A stage, or the part of one that ends in a cached RDD. segments.ts makes them. */
final case class Segment(serial: Int, payload: Array[Byte], inputs: Vector[Input], @transient hosts: Vector[Vector[String]])

final case class Slice(index: Int) extends Partition

/** Its items are opaque batches, each with the partition that it goes to, if it is shuffled. */
final class SegmentRDD(@transient sc: SparkContext, application: Application, size: Int, @volatile private var segment: Segment)
    extends RDD[(Int, Array[Byte])](sc, Nil) {

  /** A cached RDD keeps its blocks, while each job brings its functions' variables as they then are. */
  def redefine(other: Segment): Unit = {
    segment = other
    clearDependencies()
  }

  override protected def getPartitions: Array[Partition] = Array.tabulate(size)(Slice)

  override protected def getDependencies: Seq[Dependency[_]] = segment.inputs.map(new InputDependency(_))

  override protected def getPreferredLocations(split: Partition): Seq[String] = segment.hosts.lift(split.index).getOrElse(Nil)

  def compute(split: Partition, context: TaskContext): Iterator[(Int, Array[Byte])] = new Run(application, segment, split.index, context)
}

final class InputDependency(input: Input) extends NarrowDependency(input.rdd) {
  def getParents(partition: Int): Seq[Int] = Option(input.parents).flatMap(_.lift(partition)).getOrElse(Nil)
}

/** Node has chosen each batch's partition, so no key is ever compared. */
final class AsGiven(val numPartitions: Int) extends Partitioner {
  def getPartition(key: Any): Int = key.asInstanceOf[Int]
}

/** The RDDs that outlast a job: those that are cached, and those that write or read a shuffle. */
final class Stages(sc: SparkContext, application: Application) {
  private type Batches = RDD[(Int, Array[Byte])]
  private val cached = mutable.Map[Int, SegmentRDD]()
  private val (writers, readers) = (mutable.Map[Int, Batches](), mutable.Map[Int, Batches]())
  private var serial = 0

  private def inputOf(message: Message): Input = {
    val id = message.int(1)
    def reader = new ShuffledRDD[Int, Array[Byte], Array[Byte]](writers(id), new AsGiven(message.int(2)))
    Input(id, if (message.flag(0)) readers.getOrElseUpdate(id, reader) else cached(id), message.messages(3).map(each => each.ints))
  }

  def define(message: Message): Batches = {
    val (role, id, size) = (message.text(0), message.int(1), message.int(4))
    sc.setCallSite(message.text(3))
    serial += 1
    val segment = Segment(serial, message.bytes(5), message.messages(6).map(inputOf), message.messages(7).map(_.texts))
    def fresh = new SegmentRDD(sc, application, size, segment).setName(message.text(2))
    if (role == "cache") {
      val rdd = cached.getOrElseUpdate(id, fresh.persist(StorageLevel.fromString(message.text(10))))
      rdd.redefine(segment)
      Stages.keyOfCached(rdd.id) = id
      return rdd
    }
    // A sample of everything is the public way to say that an RDD depends on the order of its input. If that comes from a
    // shuffle, Spark then runs all of the stage again after a loss, or none of it, and so loses no row.
    val declared = if (message.flag(8)) fresh.sample(withReplacement = false, fraction = 1, seed = 0) else fresh
    val rdd = if (message.flag(9)) declared.barrier().mapPartitions(items => items) else declared
    if (role == "shuffle") {
      forgetShuffle(id)
      writers(id) = rdd
      Stages.shuffleWrittenBy(rdd.id) = id
    }
    rdd
  }

  def unpersist(key: Int): Unit = for (rdd <- cached.remove(key)) {
    Stages.keyOfCached -= rdd.id
    rdd.unpersist(false)
  }

  /** Spark's cleaner removes its files once the JVM has collected it. */
  def forgetShuffle(id: Int): Unit = {
    readers -= id
    writers.remove(id).foreach(Stages.shuffleWrittenBy -= _.id)
  }

  def cleanShuffle(id: Int): Unit = readers.get(id).foreach(_.cleanShuffleDependencies(true))
}

/** By the ids that Spark has for RDDs. */
object Stages {
  val (keyOfCached, shuffleWrittenBy) = (TrieMap[Int, Int](), TrieMap[Int, Int]())
}
