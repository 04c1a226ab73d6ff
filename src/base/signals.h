/* SIGUSR1, SIGTERM and SIGINT ask for an orderly stop. */
#ifndef BF_SIGNALS_H
#define BF_SIGNALS_H

void bf_signals_install(void);
/* The name of the signal that came, or NULL. */
const char *bf_signal_received(void);

#endif
