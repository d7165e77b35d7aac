import java.util.Iterator;
import java.util.LinkedList;
import java.util.List;

/** A recursive simulation: each region advances its four parts, then takes in whom they send up. */
public class Villages {
    static final class Patient {
        int waited, moves;
    }

    final Villages[] parts;
    final List<Patient> ward = new LinkedList<>();
    int seed, cured;

    Villages(int level, int seed) {
        this.seed = seed;
        parts = new Villages[level == 0 ? 0 : 4];
        for (int i = 0; i < parts.length; i++) parts[i] = new Villages(level - 1, seed * 4 + i + 1);
    }

    int roll(int sides) {
        seed = seed * 1664525 + 1013904223;
        return (seed >>> 8) % sides;
    }

    @SuppressWarnings("unchecked")
    List<Patient> advance() {
        List<Patient>[] referred = new List[parts.length];
        for (int i = 0; i < parts.length; i++) referred[i] = parts[i].advance();
        for (List<Patient> arrivals : referred) ward.addAll(arrivals);
        if (roll(2) == 0) ward.add(new Patient());
        List<Patient> leaving = new LinkedList<>();
        for (Iterator<Patient> patients = ward.iterator(); patients.hasNext(); ) {
            Patient patient = patients.next();
            if (++patient.waited < 30 * (patient.moves + 1)) continue;
            patients.remove();
            if (roll(5) > 0) {
                cured++;
            } else {
                patient.moves++;
                leaving.add(patient);
            }
        }
        return leaving;
    }

    public static void main(String[] args) {
        Villages country = new Villages(args.length > 0 ? Integer.parseInt(args[0]) : 5, 0);
        int abroad = 0;
        for (int day = 0; day < 150; day++) abroad += country.advance().size();
        System.out.println(country.cured + " cured in the capital, " + abroad + " sent abroad");
    }
}
