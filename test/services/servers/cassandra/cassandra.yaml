# One node. Its folders all go under -Dcassandra.storagedir, which `serve` sets.
cluster_name: tshell
partitioner: org.apache.cassandra.dht.Murmur3Partitioner
num_tokens: 16
endpoint_snitch: SimpleSnitch # Names the data center "datacenter1".

listen_address: 127.0.0.1
storage_port: 7000
rpc_address: 127.0.0.1
native_transport_port: 9042
seed_provider:
  - class_name: org.apache.cassandra.locator.SimpleSeedProvider
    parameters:
      - seeds: 127.0.0.1:7000

commitlog_sync: periodic
commitlog_sync_period: 10s
auto_snapshot: false # Dropping a table keeps no copy of it.

authenticator: PasswordAuthenticator # The login is cassandra, cassandra.
materialized_views_enabled: true
client_encryption_options:
  enabled: true
  optional: true
  keystore: node.jks
  keystore_password: tshell-secret
