import java.io.*;
import java.util.*;
import org.apache.hadoop.io.*;
import org.apache.hadoop.mapreduce.*;

/** A user's own input format. It uses the same key and value for every record, as most do. */
public class Squares extends InputFormat<LongWritable, MapWritable> {
  public static class Hundred extends InputSplit implements Writable {
    int first;
    public long getLength() { return 100; }
    public String[] getLocations() { return new String[0]; }
    public void write(DataOutput out) throws IOException { out.writeInt(first); }
    public void readFields(DataInput in) throws IOException { first = in.readInt(); }
  }

  public static class Parity implements Writable {
    boolean isOdd;
    public void write(DataOutput out) throws IOException { out.writeBoolean(isOdd); }
    public void readFields(DataInput in) throws IOException { isOdd = in.readBoolean(); }
  }

  public List<InputSplit> getSplits(JobContext context) {
    List<InputSplit> splits = new ArrayList<>();
    while (splits.size() < context.getConfiguration().getInt("squares.hundreds", 1)) {
      Hundred split = new Hundred();
      split.first = splits.size() * 100;
      splits.add(split);
    }
    return splits;
  }

  public RecordReader<LongWritable, MapWritable> createRecordReader(InputSplit split, TaskAttemptContext context) {
    int first = ((Hundred) split).first;
    int failAt = context.getConfiguration().getInt("squares.fail.at", -1);
    LongWritable key = new LongWritable(first - 1);
    MapWritable value = new MapWritable();
    return new RecordReader<LongWritable, MapWritable>() {
      public boolean nextKeyValue() throws IOException {
        key.set(key.get() + 1);
        if (key.get() == failAt) throw new IOException("no square of " + failAt);
        Parity parity = new Parity();
        parity.isOdd = key.get() % 2 == 1;
        value.put(new Text("square"), new LongWritable(key.get() * key.get()));
        value.put(new Text("parity"), parity);
        return key.get() < first + 100;
      }
      public LongWritable getCurrentKey() { return key; }
      public MapWritable getCurrentValue() { return value; }
      public void initialize(InputSplit split, TaskAttemptContext context) {}
      public float getProgress() { return 0; }
      public void close() {}
    };
  }
}
