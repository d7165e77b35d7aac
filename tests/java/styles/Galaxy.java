import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** Each star walks a shared quadtree through virtual calls, in a loop over an Iterator. */
public class Galaxy {
    abstract static class Mass {
        double x, y, mass;

        abstract Mass add(Star star, double left, double top, double side);

        abstract void pull(Star star, double side, double[] force);

        void attract(Star star, double[] force) {
            double dx = x - star.x, dy = y - star.y, square = dx * dx + dy * dy + 1e-4;
            double scale = mass / (square * Math.sqrt(square));
            force[0] += dx * scale;
            force[1] += dy * scale;
        }
    }

    static final class Star extends Mass {
        double vx, vy;

        Mass add(Star star, double left, double top, double side) {
            return new Cell().add(this, left, top, side).add(star, left, top, side);
        }

        void pull(Star star, double side, double[] force) {
            if (star != this) attract(star, force);
        }

        void accelerate(Mass root) {
            double[] force = new double[2];
            root.pull(this, 8, force);
            vx += force[0] * 0.01;
            vy += force[1] * 0.01;
        }
    }

    static final class Cell extends Mass {
        final Mass[] quarters = new Mass[4];

        Mass add(Star star, double left, double top, double side) {
            x = (x * mass + star.x * star.mass) / (mass + star.mass);
            y = (y * mass + star.y * star.mass) / (mass + star.mass);
            mass += star.mass;
            double half = side / 2;
            int column = star.x < left + half ? 0 : 1, row = star.y < top + half ? 0 : 1;
            Mass quarter = quarters[2 * row + column];
            quarters[2 * row + column] = quarter == null ? star : quarter.add(star, left + column * half, top + row * half, half);
            return this;
        }

        void pull(Star star, double side, double[] force) {
            double dx = x - star.x, dy = y - star.y;
            if (side * side < 0.1 * (dx * dx + dy * dy)) {
                attract(star, force);
                return;
            }
            for (Mass quarter : quarters) if (quarter != null) quarter.pull(star, side / 2, force);
        }
    }

    public static void main(String[] args) {
        int count = args.length > 0 ? Integer.parseInt(args[0]) : 6000;
        Random random = new Random(11);
        List<Star> stars = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            Star star = new Star();
            star.x = random.nextDouble();
            star.y = random.nextDouble();
            star.mass = 1.0 / count;
            stars.add(star);
        }
        for (int step = 0; step < 6; step++) {
            Mass root = new Cell();
            for (Star star : stars) root = root.add(star, -4, -4, 8);
            for (Star star : stars) star.accelerate(root);
            for (Star star : stars) {
                star.x += star.vx * 0.01;
                star.y += star.vy * 0.01;
            }
        }
        System.out.println("first star " + stars.get(0).x + " " + stars.get(0).y);
    }
}
