/** A short call for each row of a product, and a result that goes to a short call. */
public class Matrices {
    static final class Sum {
        private double total;

        void increment(double amount) { total += amount; }
    }

    static double multiplyRow(double[] row, double[][] by, double[] into) {
        double largest = 0;
        for (int column = 0; column < into.length; column++) {
            double cell = 0;
            for (int k = 0; k < row.length; k++) cell += row[k] * by[k][column];
            into[column] = cell / row.length;
            largest = Math.max(largest, Math.abs(cell));
        }
        return largest;
    }

    public static void main(String[] args) {
        int size = args.length > 0 ? Integer.parseInt(args[0]) : 120;
        double[][] a = new double[size][size], b = new double[size][size];
        for (int i = 0; i < size * size; i++) a[i / size][i % size] = b[i % size][i / size] = 0.5 + i * 37 % 101 / 100.0;
        Sum sum = new Sum();
        for (int round = 0; round < 60; round++) {
            double[][] product = new double[size][size];
            for (int row = 0; row < size; row++) sum.increment(multiplyRow(a[row], b, product[row]));
            a = product;
        }
        System.out.println("sum " + sum.total);
    }
}
