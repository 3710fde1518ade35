// Runs a command, logs its system calls to the file $TRACE, and meddles with them as rules say.
//
//   traced [RULE]... COMMAND...
//
//   -f CALL:ERROR[:N]   The call is not made, and gives ERROR: every time, or only the Nth.
//   -k CALL             SIGTERM arrives with the first such call.
//   -r CALL:SCRIPT      The shell runs SCRIPT after the first such call, while its thread waits.
//   -o TEXT             Only calls whose line of the log has TEXT count.
//
// A line is like `fsync(</folder/file>) = -5 INJECTED`, and each new thread adds `thread()`.
// A preloaded library would not do, as the command makes many calls without the C library.

#define _GNU_SOURCE
#include <elf.h>
#include <err.h>
#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

#define COUNT(array) (sizeof(array) / sizeof(*(array)))

enum { BROKEN = 125, MOST_RULES = 8, MOST_THREADS = 256, NO_CALL = -1, AT_CALL = SIGTRAP | 0x80 };

// Each argument up to the last that is logged is a descriptor (d), a path (p) or neither (-).
static const struct call {
    long number;
    const char *name, *arguments;
} CALLS[] = {
    {SYS_close, "close", "d"},
    {SYS_fchown, "fchown", "d"},
    {SYS_fgetxattr, "fgetxattr", "d"},
    {SYS_fsetxattr, "fsetxattr", "d"},
    {SYS_fsync, "fsync", "d"},
    {SYS_ftruncate, "ftruncate", "d"},
    {SYS_linkat, "link", "-p-p"},
    {SYS_lseek, "lseek", "d"},
    {SYS_openat, "open", "-p"},
    {SYS_renameat2, "rename", "-p-p"},
    {SYS_sync, "sync", ""},
    {SYS_sync_file_range, "sync_file_range", "d"},
    {SYS_syncfs, "syncfs", "d"},
    {SYS_tgkill, "raise", ""},
    {SYS_tkill, "raise", ""},
    {SYS_unlinkat, "unlink", "-p"},
    {SYS_write, "write", "d"},
#ifdef SYS_renameat
    {SYS_renameat, "rename", "-p-p"},
#endif
#ifdef SYS_open
    {SYS_open, "open", "p"},
    {SYS_rename, "rename", "pp"},
    {SYS_unlink, "unlink", "p"},
#endif
};

static const struct {
    const char *name;
    int number;
} ERRORS[] = {
    {"NONE", 0},        {"EINVAL", EINVAL},   {"EIO", EIO},       {"ENOSPC", ENOSPC},
    {"ENOSYS", ENOSYS}, {"ENOTSUP", ENOTSUP}, {"ENOTTY", ENOTTY}, {"EPERM", EPERM},
};

static struct rule {
    char kind;
    const char *call, *script;
    // An `nth` of 0 stands for every call.
    int error, nth, seen;
} rules[MOST_RULES];
static size_t rule_count;
static const char *only = "";
static FILE *trace;

static struct thread {
    pid_t id;
    bool is_in_call;
    // The rest describes that call. One that is not logged has an empty line.
    char line[3 * PATH_MAX];
    const struct rule *failure, *meanwhile;
} threads[MOST_THREADS];

typedef struct user_regs_struct registers;

// It fails if the thread has just been killed, and then no longer matters.
static bool transfer(int request, pid_t id, long set, void *data, size_t size) {
    return ptrace(request, id, set, &(struct iovec){data, size}) == 0;
}

#if defined __x86_64__
#define NUMBER(r) (r).orig_rax
#define ARGUMENTS(r) {(r).rdi, (r).rsi, (r).rdx, (r).r10}
#define RESULT(r) (r).rax
static void cancel(pid_t id, registers r) {
    NUMBER(r) = NO_CALL;
    transfer(PTRACE_SETREGSET, id, NT_PRSTATUS, &r, sizeof r);
}
#elif defined __aarch64__
#define NUMBER(r) (r).regs[8]
#define ARGUMENTS(r) {(r).regs[0], (r).regs[1], (r).regs[2], (r).regs[3]}
#define RESULT(r) (r).regs[0]
static void cancel(pid_t id, registers r) {
    (void)r;
    transfer(PTRACE_SETREGSET, id, NT_ARM_SYSTEM_CALL, &(int){NO_CALL}, sizeof(int));
}
#endif

static int error_named(const char *name) {
    for (size_t i = 0; name && i < COUNT(ERRORS); i++)
        if (!strcmp(ERRORS[i].name, name)) return ERRORS[i].number;
    errx(BROKEN, "a rule names no known error");
}

static void add_rule(char kind, char *text) {
    if (rule_count == MOST_RULES) errx(BROKEN, "too many rules");
    struct rule rule = {.kind = kind, .call = strsep(&text, ":"), .script = text, .nth = 1};
    bool is_known = false;
    for (size_t i = 0; i < COUNT(CALLS); i++) is_known |= !strcmp(CALLS[i].name, rule.call);
    if (!is_known) errx(BROKEN, "no call is named %s", rule.call);
    if (kind == 'f') {
        rule.error = error_named(strsep(&text, ":"));
        rule.nth = text ? atoi(text) : 0;
    }
    rules[rule_count++] = rule;
}

static void print_descriptor(FILE *line, pid_t id, int descriptor) {
    char link[64], path[PATH_MAX];
    snprintf(link, sizeof link, "/proc/%d/fd/%d", id, descriptor);
    ssize_t length = readlink(link, path, sizeof path);
    fprintf(line, "<%.*s>", length < 0 ? 0 : (int)length, path);
}

static void print_path(FILE *line, pid_t id, unsigned long address) {
    fputc('"', line);
    for (int length = 0; length < PATH_MAX; length++, address++) {
        errno = 0;
        long word = ptrace(PTRACE_PEEKDATA, id, address - address % sizeof word, 0L);
        char byte = ((char *)&word)[address % sizeof word];
        if (errno || !byte) break;
        fputc(byte, line);
    }
    fputc('"', line);
}

static void describe(struct thread *thread, const struct call *call, registers r) {
    unsigned long arguments[] = ARGUMENTS(r);
    FILE *line = fmemopen(thread->line, sizeof thread->line, "w");
    if (!line) err(BROKEN, "fmemopen");
    fprintf(line, "%s(", call->name);
    for (int i = 0; call->arguments[i]; i++) {
        if (call->arguments[i] == 'd') print_descriptor(line, thread->id, arguments[i]);
        if (call->arguments[i] == 'p') print_path(line, thread->id, arguments[i]);
    }
    fputc(')', line);
    fclose(line);
}

static void enter(struct thread *thread, registers r) {
    thread->line[0] = 0;
    thread->failure = thread->meanwhile = NULL;
    const struct call *call = CALLS;
    while (call->number != (long)NUMBER(r))
        if (++call == CALLS + COUNT(CALLS)) return;
    describe(thread, call, r);
    if (!strstr(thread->line, only)) return;
    for (struct rule *rule = rules; rule < rules + rule_count; rule++) {
        if (strcmp(rule->call, call->name) || (rule->nth && ++rule->seen != rule->nth)) continue;
        if (rule->kind == 'f') thread->failure = rule;
        if (rule->kind == 'r') thread->meanwhile = rule;
        if (rule->kind == 'k') kill(thread->id, SIGTERM);
    }
    if (thread->failure) cancel(thread->id, r);
}

static void leave(const struct thread *thread, registers r) {
    if (!thread->line[0]) return;
    if (thread->failure) {
        RESULT(r) = -(long)thread->failure->error;
        transfer(PTRACE_SETREGSET, thread->id, NT_PRSTATUS, &r, sizeof r);
    }
    const char *remark = thread->failure ? " INJECTED" : "";
    fprintf(trace, "%s = %ld%s\n", thread->line, (long)RESULT(r), remark);
    if (thread->meanwhile && system(thread->meanwhile->script)) errx(BROKEN, "the script failed");
}

// Deals with a thread that has stopped, and returns the signal that it is to get, or 0.
static int attend(pid_t id, int status) {
    struct thread *thread = threads;
    while (thread->id && thread->id != id)
        if (++thread == threads + MOST_THREADS) errx(BROKEN, "too many threads");
    // Each thread first stops only to be noticed.
    if (!thread->id) {
        thread->id = id;
        long options = PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACECLONE | PTRACE_O_EXITKILL;
        ptrace(PTRACE_SETOPTIONS, id, 0L, options);
        return 0;
    }
    if (status >> 16 == PTRACE_EVENT_CLONE) {
        fputs("thread()\n", trace);
        return 0;
    }
    if (WSTOPSIG(status) != AT_CALL) return WSTOPSIG(status);
    registers r;
    if (!transfer(PTRACE_GETREGSET, id, NT_PRSTATUS, &r, sizeof r)) return 0;
    thread->is_in_call = !thread->is_in_call;
    if (thread->is_in_call) enter(thread, r);
    else leave(thread, r);
    return 0;
}

// Follows the command and its threads, and returns how it ended.
static int follow(pid_t command) {
    for (;;) {
        int status;
        pid_t id = waitpid(-1, &status, __WALL);
        if (id < 0) err(BROKEN, "waitpid");
        if (WIFSTOPPED(status)) ptrace(PTRACE_SYSCALL, id, 0L, (long)attend(id, status));
        else if (id == command) return status;
    }
}

int main(int count, char **words) {
    for (int option; (option = getopt(count, words, "+f:k:r:o:")) != -1;) {
        if (option == '?') return BROKEN;
        if (option == 'o') only = optarg;
        else add_rule(option, optarg);
    }
    const char *path = getenv("TRACE");
    if (!path || optind == count) errx(BROKEN, "needs $TRACE and a command");
    if (!(trace = fopen(path, "we"))) err(BROKEN, "%s", path);

    pid_t command = fork();
    if (command < 0) err(BROKEN, "fork");
    if (command == 0) {
        if (ptrace(PTRACE_TRACEME, 0, 0L, 0L)) err(BROKEN, "ptrace");
        execvp(words[optind], words + optind);
        err(BROKEN, "%s", words[optind]);
    }
    int status = follow(command);
    if (fclose(trace)) err(BROKEN, "%s", path);
    if (WIFEXITED(status)) return WEXITSTATUS(status);
    signal(WTERMSIG(status), SIG_DFL);
    raise(WTERMSIG(status));
    return BROKEN;
}
