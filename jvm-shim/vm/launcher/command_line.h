/* The command line. */
#ifndef VM_LAUNCHER_COMMAND_LINE_H
#define VM_LAUNCHER_COMMAND_LINE_H

/* Fills `options`, or ends the process: with the cause, or after --help. */
void options_parse(int count, char **words);

#endif
