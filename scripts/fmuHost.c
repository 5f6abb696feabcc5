/* A small importer, for trying the FMU's runtime where FMPy cannot: under the sanitisers, under Wine, and against the clock.
   fmuHost LIBRARY reads commands from its standard input, and prints each call's status and any value:
     new I GUID URI | set I REFERENCE VALUE | slope I REFERENCE VALUE | begin I TIME | step I TIME STEP | get I REFERENCE
     save I | restore I | reset I | free I | time I STEPS STEP INPUT OUTPUT */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#ifdef _WIN32
#include <windows.h>
#define dlopen(path, mode) LoadLibraryA(path)
#define dlsym GetProcAddress
#else
#include <dlfcn.h>
#endif

static void *library;
#define FMI(name, ...) ((int (*)(void *, ##__VA_ARGS__))dlsym(library, "fmi2" #name))

static void logger(void *environment, const char *instance, int status, const char *category, const char *message, ...) {
  va_list values;
  va_start(values, message);
  vfprintf(stderr, message, values);
  va_end(values);
  fputc('\n', stderr);
}

/* Microseconds for a step, with one input set before it and one output read after it. */
static double timed(void *fmu, long steps, double step, unsigned input, unsigned output) {
  int (*set)(void *, unsigned *, size_t, double *) = FMI(SetReal, unsigned *, size_t, double *);
  int (*get)(void *, unsigned *, size_t, double *) = FMI(GetReal, unsigned *, size_t, double *);
  int (*advance)(void *, double, double, int) = FMI(DoStep, double, double, int);
  double usual, value;
  get(fmu, &input, 1, &usual);
  const clock_t start = clock();
  for (long n = 0; n < steps; n++) {
    value = usual * (1 + 0.1 * sin(0.01 * n));
    if (set(fmu, &input, 1, &value) || advance(fmu, n * step, (n + 1) * step - n * step, 1) || get(fmu, &output, 1, &value)) return NAN;
  }
  return 1e6 * (clock() - start) / CLOCKS_PER_SEC / steps;
}

int main(int count, char **arguments) {
  void *callbacks[5] = {(void *)logger}, *instances[4] = {0}, *state = NULL;
  char line[4096], command[16], guid[64], uri[4000], *saved = NULL;
  size_t size = 0;
  if (count < 2 || !(library = dlopen(arguments[1], RTLD_NOW))) return 2;
  while (fgets(line, sizeof line, stdin)) {
    double a = 0, b = 0, c = 0, d = 0, value = 0;
    int k = 0, status = 0, order = 1;
    sscanf(line, "%15s %d %lf %lf %lf %lf", command, &k, &a, &b, &c, &d);
    void *fmu = instances[k];
    unsigned reference = a > 0 ? (unsigned)a : 0;
#define IS(name) (strcmp(command, name) == 0)
    if (IS("new") && sscanf(line, "%*s %*d %63s %3999s", guid, uri) == 2)
      status = (instances[k] = ((void *(*)(char *, int, char *, char *, void *, int, int))dlsym(library, "fmi2Instantiate"))("host", 1, guid, uri, callbacks, 0, 0)) ? 0 : 3;
    if (IS("set")) status = FMI(SetReal, unsigned *, size_t, double *)(fmu, &reference, 1, &b);
    if (IS("slope")) status = FMI(SetRealInputDerivatives, unsigned *, size_t, int *, double *)(fmu, &reference, 1, &order, &b);
    if (IS("begin"))
      status = FMI(SetupExperiment, int, double, double, int, double)(fmu, 0, 0, a, 0, 0) | FMI(EnterInitializationMode)(fmu) | FMI(ExitInitializationMode)(fmu);
    if (IS("step")) status = FMI(DoStep, double, double, int)(fmu, a, b, 1);
    if (IS("get")) status = FMI(GetReal, unsigned *, size_t, double *)(fmu, &reference, 1, &value);
    if (IS("save") && !(status = FMI(GetFMUstate, void **)(fmu, &state) || FMI(SerializedFMUstateSize, void *, size_t *)(fmu, state, &size)))
      status = FMI(SerializeFMUstate, void *, char *, size_t)(fmu, state, saved = realloc(saved, size), size);
    if (IS("restore")) status = FMI(DeSerializeFMUstate, char *, size_t, void **)(fmu, saved, size, &state) || FMI(SetFMUstate, void *)(fmu, state);
    if (state) FMI(FreeFMUstate, void **)(fmu, &state);
    if (IS("reset")) status = FMI(Reset)(fmu);
    if (IS("free")) ((void (*)(void *))dlsym(library, "fmi2FreeInstance"))(fmu), instances[k] = NULL;
    if (IS("time")) value = timed(fmu, (long)a, b, (unsigned)c, (unsigned)d);
    printf("%s %d %.17g\n", command, status, value);
  }
  free(saved);
  return 0;
}
