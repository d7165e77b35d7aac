/* What the environment asks for. A user who sets it is told on standard error if that fails. */
#ifndef NATIVE_SETTINGS_H
#define NATIVE_SETTINGS_H

#include <spmt/spmt.h>

/* Fills in `config`, and opens the files. Returns NULL, or why the program is to run alone. */
const char *settings_read(spmt_config *config);

bool settings_name_files(void);

/* Writes and closes the files. With no runtime, it says that memory was short. */
void settings_write_files(spmt_runtime *runtime);

#endif
