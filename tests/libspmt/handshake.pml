/* The start, stop, join and abort handshake of libspmt/life/handshake.c and libspmt/state/queue.c.
 *
 * A parent forks child 0, which may fork child 1. Two workers run them. A child stops by itself or
 * runs until it is asked to; the parent joins or aborts at any moment, and recycles both for a
 * second round. Memory is sequentially consistent here: ThreadSanitizer checks the orderings. */

#define CHILDREN 2
#define WORKERS 2
#define ROUNDS 2
#define SHARES 2

#define QUEUED 0
#define RUNNING 1
#define VALIDATING 2
#define VALIDATED 3
#define STOPPED 4

#define NONE 0
#define STOP 1
#define STOP_AND_VALIDATE 2
#define COMMIT 3

/* What the threads share. */
bool lock;
bool in_queue[CHILDREN];
byte state[CHILDREN], request[CHILDREN], next_share[CHILDREN];
bool has_conflict[CHILDREN], is_large[CHILDREN];
bool has_grandchild;

/* What only the assertions read. */
bool is_alive[CHILDREN], has_run[CHILDREN], is_changing[CHILDREN], is_in_use[CHILDREN];
byte validated[CHILDREN], commits[CHILDREN];
bool is_waiting, saw_conflict, is_done;

inline acquire() {
    atomic { !lock -> lock = true }
}

inline fork(c) {
    atomic {
        assert(!is_alive[c] && !is_in_use[c]);
        is_alive[c] = true;
        state[c] = QUEUED
    }
    acquire();
    in_queue[c] = true;
    lock = false
}

inline validate_shares(c) {
    do
    :: has_conflict[c] -> break
    :: else ->
        atomic { is_mine = next_share[c] < SHARES; next_share[c] = next_share[c] + is_mine }
        if
        :: !is_mine -> break
        :: else ->
            atomic {
                assert(is_waiting && !is_changing[c]); /* Memory and the buffer stand still. */
                validated[c]++;
                is_mine = false
            }
            if
            :: saw_conflict = true; has_conflict[c] = true
            :: skip
            fi
        fi
    od
}

inline commit_buffer(c) {
    atomic { assert(is_waiting && !saw_conflict && !is_changing[c]); commits[c]++ }
}

active [WORKERS] proctype worker() {
    byte c;
    bool is_mine;
end:
    do
    :: in_queue[0] || in_queue[1] ->
        acquire();
        if
        :: in_queue[0] -> c = 0
        :: in_queue[1] -> c = 1
        :: else -> lock = false; goto end
        fi;
        atomic { in_queue[c] = false; is_in_use[c] = true }
        state[c] = RUNNING;
        lock = false;

        atomic { assert(is_alive[c] && !has_run[c]); has_run[c] = true; is_changing[c] = true }
        if
        :: is_large[c] = true
        :: skip
        fi;
        if
        :: c == 0 -> has_grandchild = true; fork(1)
        :: skip
        fi;
        if
        :: true -> request[c] != NONE /* It would run for ever. */
        :: skip
        fi;
        is_changing[c] = false;

        if
        :: request[c] == STOP_AND_VALIDATE && is_large[c] ->
            state[c] = VALIDATING;
            validate_shares(c);
            state[c] = VALIDATED;
            request[c] != STOP_AND_VALIDATE;
            if
            :: request[c] == COMMIT -> commit_buffer(c)
            :: else
            fi
        :: else
        fi;
        atomic { state[c] = STOPPED; is_in_use[c] = false; c = 0 }
    od
}

inline stop_running(c, why) {
    is_stopped = state[c] == STOPPED;
    if
    :: !is_stopped && state[c] == QUEUED ->
        acquire();
        if
        :: state[c] == QUEUED -> in_queue[c] = false; state[c] = STOPPED; is_stopped = true
        :: else
        fi;
        lock = false
    :: else
    fi;
    if
    :: !is_stopped -> request[c] = why; state[c] >= VALIDATING
    :: else
    fi;
    atomic { assert(!is_changing[c]); is_stopped = false }
}

inline release(c) {
    atomic {
        assert(is_alive[c] && !is_in_use[c] && !in_queue[c]);
        is_alive[c] = false;
        has_run[c] = false;
        has_conflict[c] = false;
        is_large[c] = false;
        request[c] = NONE;
        next_share[c] = 0;
        validated[c] = 0;
        commits[c] = 0
    }
}

inline stop(c) {
    stop_running(c, STOP);
    state[c] == STOPPED
}

/* A child whose reads hold may still be aborted, for a wrong guess. */
inline join(c) {
    is_waiting = true;
    stop_running(c, STOP_AND_VALIDATE);
    if
    :: state[c] != STOPPED ->
        if
        :: validate_shares(c)
        :: skip
        fi;
        state[c] >= VALIDATED;
        assert(has_conflict[c] == saw_conflict && (saw_conflict || validated[c] == SHARES))
    :: else
    fi;
    if
    :: !has_conflict[c] ->
        if
        :: state[c] == STOPPED -> commit_buffer(c)
        :: else -> request[c] = COMMIT; state[c] == STOPPED
        fi;
        assert(commits[c] == 1)
    :: stop(c); assert(commits[c] == 0)
    fi;
    atomic { is_waiting = false; saw_conflict = false }
}

active proctype parent() {
    byte round;
    bool is_stopped, is_mine;
    for (round : 1 .. ROUNDS) {
        fork(0);
        if
        :: join(0)
        :: stop(0)
        fi;
        if
        :: has_grandchild ->
            if
            :: release(0); join(1); release(1) /* A commit: it is inherited. */
            :: stop(1); release(1); release(0) /* An abort: descendants first. */
            fi;
            has_grandchild = false
        :: else -> release(0)
        fi
    }
    assert(!is_alive[0] && !is_alive[1]);
    is_done = true
}

ltl parent_is_never_held_up { <> is_done }
