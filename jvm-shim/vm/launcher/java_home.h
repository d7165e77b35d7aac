/* Finding the JDK. */
#ifndef VM_LAUNCHER_JAVA_HOME_H
#define VM_LAUNCHER_JAVA_HOME_H

/* JAVA_HOME, or else the home of the java on the path. Unless that is a JDK 17, it gives up. */
const char *java_home_find(void);

#endif
