import java.util.Arrays;

/** Enciphers a buffer block by block, in one loop that makes no call and moves three cursors. */
public class Cipher {
    static void encipher(int[] in, int[] out, int[] key) {
        int from = 0, to = 0;
        for (int block = 0; block < in.length / 2; block++) {
            int left = in[from++] ^ block, right = in[from++], round = 0;
            do {
                left += (right << 4 ^ right >>> 5) + right ^ key[round & 3];
                right += (left << 3 ^ left >>> 7) + left ^ key[round >> 1 & 3];
            } while (++round < 12);
            out[to++] = left;
            out[to++] = right;
        }
    }

    public static void main(String[] args) {
        int[] text = new int[args.length > 0 ? Integer.parseInt(args[0]) : 400_000];
        int[] other = new int[text.length], key = {0x1234567, 0x89abcde, 0xf012345, 0x6789abc};
        for (int pass = 0; pass < 5; pass++) {
            encipher(text, other, key);
            encipher(other, text, key);
        }
        System.out.println("hash " + Arrays.hashCode(text));
    }
}
