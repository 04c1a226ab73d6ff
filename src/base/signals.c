#include "base/signals.h"

#include <signal.h>
#include <stddef.h>

static volatile sig_atomic_t received;

static void note_signal(int number)
{
    received = number;
}

void bf_signals_install(void)
{
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* A second Ctrl-C ends the process at once, which loses no more than any kill. */
    action.sa_flags |= (int)SA_RESETHAND;
    sigaction(SIGINT, &action, NULL);
    /* A file size limit is then an error that we report, like a full disk. */
    signal(SIGXFSZ, SIG_IGN);
}

const char *bf_signal_received(void)
{
    return received == SIGUSR1 ? "SIGUSR1" : received == SIGTERM ? "SIGTERM" : received ? "SIGINT" : NULL;
}
