import org.apache.hadoop.hbase.*;
import org.apache.hadoop.hbase.client.*;

/** Makes each named table anew, with the families a and b, and two regions that meet at the row "m". */
public class CreateTables {
  public static void main(String[] names) throws Exception {
    org.apache.hadoop.conf.Configuration conf = HBaseConfiguration.create();
    conf.set("hbase.zookeeper.quorum", "127.0.0.1");
    try (Connection connection = ConnectionFactory.createConnection(conf); Admin admin = connection.getAdmin()) {
      for (String name : names) {
        TableName table = TableName.valueOf(name);
        if (admin.tableExists(table)) {
          admin.disableTable(table);
          admin.deleteTable(table);
        }
        TableDescriptorBuilder description = TableDescriptorBuilder.newBuilder(table);
        for (String family : new String[] {"a", "b"}) description.setColumnFamily(ColumnFamilyDescriptorBuilder.of(family));
        admin.createTable(description.build(), new byte[][] {{'m'}});
      }
    }
  }
}
