import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;

/** A child's objects keep their identity, hash and monitors; a final field is read as it is. */
public class Identities {
    static Early building;

    static final class Early {
        final int first, second;

        Early(int n) {
            building = this;
            first = peek(n) + n;
            second = peek(n) + peek(n + 1);
        }
    }

    static int dawdle(int n) {
        for (int i = 0; i < 300; i++) n = n * 1664525 + 1013904223;
        return n >>> 20;
    }

    static int peek(int n) { return dawdle(n) + building.first * 3 + building.second; }

    static long own(int n, List<Object> made, List<Integer> hashes) {
        Object object = new Object();
        made.add(object);
        hashes.add(object.hashCode());
        AtomicLong counter = new AtomicLong(n);
        Map<Object, Integer> map = n % 2 == 0 ? new HashMap<>() : new ConcurrentHashMap<>();
        StringBuffer text = new StringBuffer();
        AtomicReference<Object> holder = new AtomicReference<>(text);
        text.append(holder.compareAndSet(text, object)).append(holder.getAndSet(null) == object);
        synchronized (object) {
            synchronized (object) {
                map.put(object, dawdle(n));
                text.append(counter.addAndGet(dawdle(n + 1)));
            }
            if (!Thread.holdsLock(object)) throw new AssertionError();
        }
        return map.get(object) + text.toString().hashCode() + (counter.compareAndSet(0, 1) ? 1 : 0);
    }

    public static void main(String[] args) {
        List<Object> made = new ArrayList<>();
        List<Integer> hashes = new ArrayList<>();
        long hash = 0;
        for (int n = 0; n < 1500; n++) {
            Early early = new Early(n);
            hash = hash * 31 + early.first + early.second;
            hash += own(n, made, hashes);
        }
        int changed = 0;
        for (int i = 0; i < made.size(); i++) {
            if (System.identityHashCode(made.get(i)) != hashes.get(i) || Thread.holdsLock(made.get(i))) changed++;
        }
        System.out.println(hash + ", " + changed + " changed");
    }
}
