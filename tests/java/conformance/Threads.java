import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;
import java.util.stream.*;

/** Threads, monitors, java.util.concurrent, and the end of the process. */
public class Threads {
    static final Object lock = new Object();
    static int counter, turn;
    static volatile boolean flag;

    static class Slow {
        static int value;
        static { LockSupport.parkNanos(20_000_000); value = 7; }
    }

    static Thread start(Show.Effect effect) {
        Thread thread = new Thread(() -> {
            try { effect.run(); } catch (Throwable thrown) { System.out.println(thrown); }
        });
        thread.start();
        return thread;
    }

    static void together(int count, Show.Effect effect) throws InterruptedException {
        for (Thread thread : Stream.generate(() -> start(effect)).limit(count).toList()) thread.join();
    }

    static void await(Thread thread, Thread.State state) {
        while (thread.getState() != state) Thread.yield();
    }

    static void monitors() throws Exception {
        AtomicLong atomic = new AtomicLong();
        ReentrantLock reentrant = new ReentrantLock();
        int[] guarded = {0};
        together(4, () -> {
            for (int i = 0; i < 5000; i++) {
                synchronized (lock) { synchronized (lock) { counter++; } }
                atomic.addAndGet(Slow.value);
                reentrant.lock();
                guarded[0]++;
                reentrant.unlock();
            }
        });
        AtomicInteger players = new AtomicInteger();
        StringBuffer order = new StringBuffer();
        together(3, () -> {
            int me = players.getAndIncrement();
            for (int round = 0; round < 20; round++) {
                synchronized (lock) {
                    while (turn % 3 != me) lock.wait();
                    order.append(me);
                    turn++;
                    lock.notifyAll();
                }
            }
        });
        Show.all(counter, atomic, guarded, order);
    }

    static void states() throws Exception {
        Show.Effect[] waits = {() -> { synchronized (lock) { lock.wait(); } }, () -> Thread.sleep(Long.MAX_VALUE),
            () -> new CountDownLatch(1).await(), () -> new Semaphore(0).tryAcquire(1, TimeUnit.DAYS)};
        for (int i = 0; i < waits.length; i++) {
            Thread thread = start(waits[i]);
            await(thread, i % 2 == 0 ? Thread.State.WAITING : Thread.State.TIMED_WAITING);
            Show.all(thread.getStackTrace()[0].getMethodName(), thread.isAlive(), Thread.getAllStackTraces().containsKey(thread));
            thread.interrupt();
            thread.join();
            Show.all(thread.getState(), thread.isAlive());
        }
        Thread blocked;
        synchronized (lock) {
            await(blocked = start(() -> { synchronized (lock) { flag = true; } }), Thread.State.BLOCKED);
            Show.all(flag);
        }
        while (!flag) Thread.onSpinWait();
        Show.effect(blocked::start);
        Thread.currentThread().interrupt();
        LockSupport.park();
        Show.effect(() -> Thread.sleep(1));
        Show.effect(() -> Thread.sleep(-1));
        long before = System.nanoTime();
        synchronized (lock) { lock.wait(20); }
        LockSupport.parkUntil(System.currentTimeMillis() + 5);
        Show.all(Thread.interrupted(), System.nanoTime() - before >= 20_000_000, Thread.currentThread());
    }

    static void pools() throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(3);
        BlockingQueue<Integer> queue = new ArrayBlockingQueue<>(2);
        Future<Integer> sum = pool.submit(() -> { int total = 0; for (int i = 0; i < 200; i++) total += queue.take(); return total; });
        for (int i = 0; i < 200; i++) queue.put(i);
        Show.all(sum.get(), CompletableFuture.supplyAsync(() -> 20, pool).thenCombine(CompletableFuture.supplyAsync(() -> 22), Integer::sum).get(),
            new TreeMap<>(IntStream.range(0, 5000).parallel().boxed().collect(Collectors.groupingByConcurrent(n -> n % 3, Collectors.counting()))));
        Show.value(() -> pool.submit(() -> 1 / (counter - counter)).get());
        pool.shutdown();
        Show.all(pool.awaitTermination(1, TimeUnit.MINUTES));
        for (int i = 0; i < 100; i++) start(() -> counter++).join();
        Show.all(counter);
    }

    /** More threads than the collector's mark stack first has room for. */
    static void crowd() throws Exception {
        CountDownLatch never = new CountDownLatch(1);
        for (int i = 0; i < 4200; i++) start(never::await);
        System.gc();
        System.out.println(Thread.activeCount());
        Runtime.getRuntime().halt(0);
    }

    public static void main(String[] args) throws Exception {
        if (args.length > 0) crowd();
        monitors();
        states();
        pools();
        Thread failing = new Thread(null, () -> { throw new IllegalStateException("uncaught"); }, "failing", 1 << 16);
        failing.start();
        failing.join();
        Thread daemon = new Thread(() -> { while (true) LockSupport.park(); });
        daemon.setDaemon(true);
        daemon.start();
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
        Thread main = Thread.currentThread();
        start(() -> { main.join(); System.out.println("after main"); });
    }
}
