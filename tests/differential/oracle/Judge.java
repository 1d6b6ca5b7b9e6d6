package oracle;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Compares what the analyser claims with what the JVM did. */
final class Judge {
    static final String COMMAND_FAILS = "a command fails";

    /** {@code program} is null if the fault cannot be put down to one. The reducer keeps {@code kind} the same. */
    record Finding(Program program, Configuration configuration, String kind, String detail) {}

    private final Configuration configuration;
    private final List<World> worlds;
    private final Analyser.Report report;
    private final List<Finding> findings = new ArrayList<>();

    private Judge(Configuration configuration, Analyser.Report report) {
        this.configuration = configuration;
        this.worlds = configuration.worlds();
        this.report = report;
    }

    static List<Finding> judge(Batch batch, Configuration configuration, Analyser.Report report) {
        Judge judge = new Judge(configuration, report);
        if (report.error() != null) {
            judge.find(null, COMMAND_FAILS, report.error());
        }
        if (report.analysed() != null) {
            Set<String> invented = new HashSet<>(report.analysed().keySet());
            for (Compiled compiled : batch.programs()) {
                for (Site site : compiled.sites) {
                    if (configuration.hasInInput(Program.Role.of(site.className))) {
                        invented.remove(site.key);
                        judge.judgeSite(compiled.program, site);
                    }
                }
            }
            invented.stream().sorted().limit(1).forEach(key -> judge.find(null, "reported, but no access", key));
        }
        return judge.findings;
    }

    private void judgeSite(Program program, Site site) {
        Analyser.Claim claim = report.analysed().get(site.key);
        if (claim == null) {
            find(program, "not reported", site.key);
            return;
        }
        String contradiction = contradiction(claim, site.outcomesIn(worlds));
        if (contradiction != null) {
            find(program, contradiction, site.key + " is " + claim.proved() + "; it ran in "
                    + worlds.stream()
                    .filter(world -> contradiction(claim, site.outcomesIn(List.of(world))) != null).toList());
        }
        if (report.checked() != null) {
            Analyser.Claim checked = report.checked().get(site.key);
            String confirmed = checked == null ? "missing" : checked.proved();
            if (!confirmed.equals(claim.proved())) {
                find(program, "check disagrees", site.key + " is " + claim.proved() + ", but checked " + confirmed);
            }
        }
        if (claim.safeIf() != null) {
            judgeCondition(program, site, claim.safeIf());
        }
    }

    private static String contradiction(Analyser.Claim claim, int outcomes) {
        boolean safe = claim.verdict().equals("safe");
        if (claim.verdict().equals("unreachable") && outcomes != 0) {
            return "unreachable, but runs";
        } else if (claim.verdict().equals("fails") && (outcomes & Site.IN_BOUNDS) != 0) {
            return "fails, but succeeds";
        } else if ((safe || claim.lower()) && (outcomes & Site.BELOW) != 0) {
            return "lower is proved, but the index is negative";
        } else if ((safe || claim.upper()) && (outcomes & Site.ABOVE) != 0) {
            return "upper is proved, but the index is past the end";
        }
        return "rejected".equals(claim.reason()) ? "a valid method is rejected" : null;
    }

    private void judgeCondition(Program program, Site site, String text) {
        String subject = site.key + " is safe if " + text;
        try {
            Condition condition = new Condition(text, site.parameters);
            site.failures.stream()
                    .filter(failure -> worlds.contains(failure.world()) && condition.holds(failure.arguments()))
                    .limit(1)
                    .forEach(failure -> find(program, "safe_if holds, but the access fails",
                            subject + ", but fails with " + site.parameters + " = "
                                    + Arrays.toString(failure.arguments())));
        } catch (IllegalArgumentException e) {
            find(program, "safe_if is malformed", subject + ": " + e.getMessage());
        }
    }

    private void find(Program program, String kind, String detail) {
        findings.add(new Finding(program, configuration, kind, detail));
    }
}
