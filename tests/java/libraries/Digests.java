import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.Multiset;
import com.google.common.hash.Hasher;
import com.google.common.hash.Hashing;

/** Debian's libguava-java splits, counts, sorts and hashes each record. */
public class Digests {
    static long digest(int number) {
        StringBuilder record = new StringBuilder();
        for (int field = 0, state = number; field < 200; field++) {
            state = state * 1664525 + 1013904223;
            record.append(Strings.padStart(Integer.toHexString(state >>> 24), 3, ' ')).append(',');
        }
        Multiset<String> fields = HashMultiset.create(Splitter.on(',').trimResults().omitEmptyStrings().split(record));
        Hasher hasher = Hashing.murmur3_128().newHasher();
        for (String field : ImmutableSortedSet.copyOf(fields.elementSet())) {
            hasher.putUnencodedChars(field).putInt(fields.count(field));
        }
        return hasher.hash().asLong();
    }

    public static void main(String[] args) {
        long all = 0;
        for (int i = args.length > 0 ? Integer.parseInt(args[0]) : 1200; i > 0; i--) all = all * 31 + digest(i);
        System.out.println("digest " + all);
    }
}
