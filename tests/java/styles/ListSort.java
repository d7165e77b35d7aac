/** Two results feed a third call, and the work is done in place on linked nodes. */
public class ListSort {
    static final class Link {
        int key;
        Link next;
    }

    static Link merge(Link a, Link b) {
        Link head = new Link(), tail = head;
        while (a != null && b != null) {
            if (a.key <= b.key) {
                tail = tail.next = a;
                a = a.next;
            } else {
                tail = tail.next = b;
                b = b.next;
            }
        }
        tail.next = a != null ? a : b;
        return head.next;
    }

    static Link sort(Link list, int length) {
        if (length == 1) {
            list.next = null;
            return list;
        }
        Link middle = list;
        for (int i = 0; i < length / 2; i++) middle = middle.next;
        Link first = sort(list, length / 2);
        Link second = sort(middle, length - length / 2);
        return merge(first, second);
    }

    public static void main(String[] args) {
        int length = args.length > 0 ? Integer.parseInt(args[0]) : 20_000, state = 1, hash = 0;
        for (int round = 0; round < 100; round++) {
            Link list = null;
            for (int i = 0; i < length; i++) {
                Link link = new Link();
                link.key = state = state * 1664525 + 1013904223;
                link.next = list;
                list = link;
            }
            hash = hash * 31 + sort(list, length).next.key;
        }
        System.out.println("hash " + hash);
    }
}
