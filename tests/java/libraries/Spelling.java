import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.apache.commons.lang3.RandomStringUtils;
import org.apache.commons.lang3.StringUtils;

/** Debian's libcommons-lang3-java finds the nearest word in a dictionary to each misspelling. */
public class Spelling {
    @SuppressWarnings("deprecation")
    static String nearest(String typed, List<String> dictionary) {
        String nearest = null;
        int least = Integer.MAX_VALUE;
        for (String word : dictionary) {
            int distance = StringUtils.getLevenshteinDistance(typed, word);
            if (distance < least) {
                least = distance;
                nearest = word;
            }
        }
        return StringUtils.capitalize(nearest);
    }

    public static void main(String[] args) {
        Random random = new Random(5);
        List<String> dictionary = new ArrayList<>(), corrected = new ArrayList<>();
        for (int i = args.length > 0 ? Integer.parseInt(args[0]) : 350; i > 0; i--) {
            dictionary.add(RandomStringUtils.random(5 + i % 6, 'a', 'z', false, false, null, random));
        }
        for (String word : dictionary) corrected.add(nearest(StringUtils.rotate(word, 2), dictionary));
        System.out.println("corrected " + corrected.hashCode());
    }
}
