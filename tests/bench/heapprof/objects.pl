# objects.pl THREADS ROUNDS: as objects.py, but Perl's threads truly run at once.
use strict;
use threads;

my ($count, $total) = @ARGV;

sub work {
    for (1 .. $total / $count) {
        my %kept = map { ($_ => [$_, "item $_"]) } 1 .. 20000;
    }
}

my @others = map { threads->create(\&work) } 2 .. $count;
work();
$_->join for @others;
