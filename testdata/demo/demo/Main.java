package demo;

/** The start of the program for --closed-world. */
public final class Main {
    private Main() { }

    public static void main(String[] arguments) {
        int[] values = {5, 3, 8, 1};
        Sort.byInsertion(values);
        System.out.println(Search.find(values, 5) + " " + Statistics.sumOfFirst(values, 2));
    }
}
