// Runs a command without root's right to ignore modes: plain COMMAND...

#include <err.h>
#include <linux/capability.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { BROKEN = 125 };

// A program that root starts gets the rights in the bounding set, and the inheritable ones.
static void give_up_rights(void) {
    for (long right = 0; prctl(PR_CAPBSET_READ, right, 0L, 0L, 0L) >= 0; right++)
        if (prctl(PR_CAPBSET_DROP, right, 0L, 0L, 0L)) err(BROKEN, "prctl");
    struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
    struct __user_cap_data_struct none[_LINUX_CAPABILITY_U32S_3] = {0};
    if (syscall(SYS_capset, &header, none)) err(BROKEN, "capset");
}

int main(int count, char **words) {
    if (count < 2) errx(BROKEN, "needs a command");
    if (geteuid() == 0) give_up_rights();
    execvp(words[1], words + 1);
    err(BROKEN, "%s", words[1]);
}
