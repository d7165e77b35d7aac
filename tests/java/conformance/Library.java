import java.io.*;
import java.lang.management.ManagementFactory;
import java.math.*;
import java.nio.*;
import java.nio.channels.*;
import java.nio.charset.*;
import java.nio.file.*;
import java.time.*;
import java.util.*;
import java.util.stream.*;
import java.util.zip.*;

/** The class library where it leans on the VM or on native code. It reads standard input. */
public class Library {
    static void collections() {
        Map<String, List<Integer>> groups = IntStream.range(0, 20).boxed().collect(Collectors.groupingBy(n -> "k" + n % 3));
        PriorityQueue<Integer> heap = new PriorityQueue<>(Comparator.reverseOrder());
        new Random(1).ints(50, 0, 1000).forEach(heap::add);
        Show.all(groups, new TreeMap<>(groups).descendingKeySet(), heap.poll(), EnumSet.range(DayOfWeek.MONDAY, DayOfWeek.FRIDAY),
            new BigInteger("7").pow(200).mod(BigInteger.TEN.pow(30)), BigDecimal.ONE.divide(new BigDecimal(7), MathContext.DECIMAL128),
            new StringBuilder("in").append("tern").toString().intern() == "intern", new String("é\0€").intern() == "é\0€");
    }

    static void text() throws Exception {
        System.out.printf("%5d|%-8s|%08.3f|%,d|%x|%e|%b|%c%n", 42, "left", Math.PI, 1234567890123L, -1, 1e-7, null, 'é');
        Show.all(String.format(Locale.GERMANY, "%,.2f", 1234.5), "Straße 😀".toUpperCase(), "a1b22".replaceAll("(\\d+)", "<$1>"),
            "é€".getBytes(StandardCharsets.UTF_8), "é€".getBytes("windows-1252"), "あ".getBytes("Shift_JIS"), Character.getName('€'),
            ZonedDateTime.of(2020, 3, 29, 0, 30, 0, 0, ZoneId.of("Europe/Paris")).plusHours(2), Instant.now().getEpochSecond() / 1000 >= System.currentTimeMillis() / 1000000 - 1,
            HexFormat.of().formatHex(java.security.MessageDigest.getInstance("SHA-256").digest(new byte[3])), UUID.randomUUID().version());
        Scanner scanner = new Scanner(System.in);
        Show.all(scanner.nextInt() + scanner.nextDouble(), scanner.next(), scanner.hasNext());
    }

    static void files(Path folder) throws Exception {
        Path file = Files.writeString(folder.resolve("café au lait.txt"), "one\ntwo\n");
        try (PrintWriter writer = new PrintWriter(new FileWriter(file.toFile(), true))) { writer.println("três"); }
        try (RandomAccessFile random = new RandomAccessFile(file.toFile(), "rw"); FileChannel channel = random.getChannel()) {
            channel.map(FileChannel.MapMode.READ_WRITE, 0, 3).put((byte) 'O');
            ByteBuffer direct = ByteBuffer.allocateDirect(8);
            channel.read(direct, 0);
            int[] swapped = new int[2];
            direct.flip().asIntBuffer().get(swapped);
            Show.all(random.readLine(), swapped, channel.size());
        }
        Show.all(Files.readAllLines(file), folder.toFile().list(), Files.isDirectory(folder));
        Show.effect(() -> new FileInputStream("/absent/file"));
        Show.effect(() -> Files.size(Path.of("/absent/file")));
        Path archive = folder.resolve("archive.zip");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(archive))) {
            zip.putNextEntry(new ZipEntry("entry"));
            zip.write("squeeze ".repeat(1000).getBytes());
        }
        try (ZipFile zip = new ZipFile(archive.toFile()); java.nio.file.FileSystem system = FileSystems.newFileSystem(archive)) {
            Show.all(zip.getEntry("entry").getCrc(), Files.readString(system.getPath("entry")).length());
        }
        Files.delete(archive);
        Files.delete(file);
        Files.delete(folder);
    }

    static void process() throws Exception {
        Process child = new ProcessBuilder("sh", "-c", "echo child; exit 3").start();
        Show.all(new String(child.getInputStream().readAllBytes()), child.waitFor(), System.getenv("LC_ALL"), Runtime.version().feature(),
            ManagementFactory.getRuntimeMXBean().getPid() == ProcessHandle.current().pid(), ManagementFactory.getRuntimeMXBean().getUptime() > 0,
            ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() > 0, ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() > 0,
            ManagementFactory.getGarbageCollectorMXBeans() != null, ManagementFactory.getOperatingSystemMXBean().getName(),
            ManagementFactory.getRuntimeMXBean().getInputArguments().contains("-Dname=value"));
        Pipe pipe = Pipe.open();
        try (Selector selector = Selector.open()) {
            pipe.source().configureBlocking(false).register(selector, SelectionKey.OP_READ);
            pipe.sink().write(ByteBuffer.allocate(1));
            Show.all(selector.select());
        }
        System.setProperty("java.util.logging.SimpleFormatter.format", "%2$s: %5$s%n");
        java.util.logging.Logger.getLogger("test").warning("logged");
    }

    public static void main(String[] args) throws Exception {
        collections();
        text();
        files(Files.createTempDirectory("library"));
        process();
    }
}
