package com.sbt.pprbod.data.transport;

import java.io.*;
import java.nio.file.*;
import java.sql.Timestamp;
import java.util.*;
import java.util.stream.Stream;

/** In the folder that it is given, writes NAME.java-made for each sample, and NAME.echo for each NAME.ours. */
class Peer {
  static final String TEXT = "\u041a\u043b\u044e\u0447 \ud83d\ude00 \0 \u007f\u0080\u07ff\u0800\uffff \ud800";
  static final long BEYOND_DOUBLES = (1L << 53) + 1;
  static Path folder;

  public static void main(String[] args) throws Exception {
    folder = Path.of(args[0]);
    for (File file : folder.toFile().listFiles()) {
      try (var input = new ObjectInputStream(new BufferedInputStream(new FileInputStream(file)))) {
        write(file.getName().replace(".ours", ".echo"), input.readObject());
      }
    }
    writeAsWeDo();
    writeAsOthersMay();
    writeRefused();
  }

  static void writeAsWeDo() throws IOException {
    sample("estimate", new EstimateResult(PartitionEstimateCode.PS_ADAPTIVE_READY, Integer.MAX_VALUE));
    sample("no-estimate", new EstimateResult(PartitionEstimateCode.PS_DEFAULT, null));
    sample("empty", new LoadResult(ResultCode.OK));
    sample("nulls", new LoadResult(ResultCode.ERROR, container("k", null, list(), null)));
    sample("text", new LoadResult(ResultCode.DEFERRED, container(TEXT, BEYOND_DOUBLES, list("", "\u044f"), new byte[0])));
    Long version = Long.MIN_VALUE;
    sample("long-keys", new LoadResult(ResultCode.OK,
        container("k".repeat(65_535), version, list(), null),
        container("\u044f".repeat(32_768), version, list(), null),
        container("k".repeat(70_000), version, list(), null)));
    byte[] large = new byte[16 << 20];
    for (int i = 0; i < large.length; i++) large[i] = (byte) (i % 251);
    sample("large", new LoadResult(ResultCode.OK, container("k", 0L, list(), large)));
    sample("init", part(new InitBatchResult(), new byte[] {0, -1}, new Timestamp(1_700_000_000_123L)));
    sample("quality", part(new QualityBatchResult(), new byte[0], new Timestamp(-1)));
    sample("sample", part(new SampleResult(), list("a", TEXT), new Timestamp(0)));
  }

  static void writeAsOthersMay() throws IOException {
    var lists = new LoadResult(ResultCode.OK);
    for (List<String> names : List.<List<String>>of(
        List.of(), List.of(), List.of("a"), List.of("a", "b", "c"), Stream.of("a").toList(),
        Collections.emptyList(), Collections.emptyList(), Collections.singletonList("a"), Arrays.asList("a", "b"))) {
      lists.dataContainers.add(container("k", 0L, names, null));
    }
    lists.dataContainers.add(container("k", 0L, null, null));
    sample("lists", lists);

    var first = container("CREATE", 7L, list("orders"), new byte[] {1});
    sample("shared", new LoadResult(ResultCode.OK, first, first, container("k", 7L, first.updAttrs, first.data)));
    var precise = new Timestamp(1000);
    precise.setNanos(999_999_999);
    sample("nanos", part(new SampleResult(), list(), precise));
  }

  @SuppressWarnings("unchecked")
  static void writeRefused() throws IOException {
    sample("null-key", new LoadResult(ResultCode.OK, container(null, 0L, list(), null)));
    sample("foreign-class", new HashMap<>(Map.of("a", "b")));
    var circular = new LoadResult(ResultCode.OK);
    ((List<Object>) (List<?>) circular.dataContainers).add(circular.dataContainers);
    sample("circular", circular);
  }

  static ArrayList<String> list(String... items) {
    return new ArrayList<>(List.of(items));
  }

  static DataContainer container(String key, Long version, List<String> updAttrs, byte[] data) {
    var container = new DataContainer();
    container.key = key;
    container.entryType = "orders";
    container.version = version;
    container.operType = OperationType.CREATE;
    container.updAttrs = updAttrs;
    container.data = data;
    return container;
  }

  static <T extends Serializable> Object part(PartitionResult<T> part, T data, Timestamp at) {
    part.responseId = BEYOND_DOUBLES;
    part.requestId = "request";
    part.responseTimestamp = at;
    part.partTotal = 3;
    part.partCurrent = 2;
    part.partHash = "of the part";
    part.entryType = "orders";
    part.zoneId = "zone";
    part.data = data;
    part.hash = "of the whole";
    return part;
  }

  static void sample(String name, Object value) throws IOException {
    write(name + ".java-made", value);
  }

  static void write(String name, Object value) throws IOException {
    try (var output = new ObjectOutputStream(new BufferedOutputStream(Files.newOutputStream(folder.resolve(name))))) {
      output.writeObject(value);
    }
  }
}

enum OperationType { CREATE, UPDATE, DELETE }

enum PartitionEstimateCode { PS_DEFAULT, PS_ADAPTIVE_READY, PS_ADAPTIVE_PENDING }

enum ResultCode { OK, ERROR, DEFERRED }

class EstimateResult implements Serializable {
  static final long serialVersionUID = -5906616942515441183L;
  final PartitionEstimateCode estimateCode;
  final Integer size;

  EstimateResult(PartitionEstimateCode estimateCode, Integer size) {
    this.estimateCode = estimateCode;
    this.size = size;
  }
}

class LoadResult implements Serializable {
  static final long serialVersionUID = 7608272960976480122L;
  final ResultCode code;
  final List<DataContainer> dataContainers = new ArrayList<>();

  LoadResult(ResultCode code, DataContainer... containers) {
    this.code = code;
    dataContainers.addAll(List.of(containers));
  }
}

class DataContainer implements Serializable {
  static final long serialVersionUID = 3239401317382698849L;
  String key, entryType;
  Long version;
  OperationType operType;
  List<String> updAttrs;
  byte[] data;
}

abstract class PartitionResult<T extends Serializable> implements Serializable {
  static final long serialVersionUID = -5280480427310163519L;
  long responseId;
  int partTotal, partCurrent;
  String requestId, partHash, entryType, zoneId, hash;
  Timestamp responseTimestamp;
  T data;
}

class InitBatchResult extends PartitionResult<byte[]> {
  static final long serialVersionUID = -1110331909003562897L;
}

class QualityBatchResult extends PartitionResult<byte[]> {
  static final long serialVersionUID = 6961184569997647971L;
}

class SampleResult extends PartitionResult<ArrayList<String>> {
  static final long serialVersionUID = 370903970994546191L;
}
