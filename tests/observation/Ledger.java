/** Four loops: one independent, and three that conflict on a field, a static and an array. */
public class Ledger {
    static class Account {
        long balance = 1;
    }

    static final class Savings extends Account {}

    static long audits = 1;

    static long work(long seed) {
        for (int i = 0; i < 20_000; i++)
            seed = seed * 6364136223846793005L + i;
        return seed;
    }

    static void deposit(Account account) {
        account.balance = work(account.balance);
    }

    static void audit() {
        audits = work(audits);
    }

    static void carry(long[] totals) {
        totals[4000] = work(totals[4000]);
    }

    public static void main(String[] arguments) {
        Account account = new Savings();
        long[] totals = new long[5000];
        long sum = 0;
        for (int i = 0; i < 300; i++)
            sum += work(i);
        for (int i = 0; i < 300; i++)
            deposit(account);
        for (int i = 0; i < 300; i++)
            audit();
        for (int i = 0; i < 300; i++)
            carry(totals);
        System.out.println(sum + account.balance + audits + totals[4000]);
    }
}
