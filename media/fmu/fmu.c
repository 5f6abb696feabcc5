/* The runtime of every WgLaSDI FMU: FMI 2.0 co-simulation, around the program in resources/model.bin.
   It needs C99 and the maths library alone:  cc -O3 -shared -fPIC fmu.c -o NAME.so -lm */
#include "program.h"
#include "resource.h"

/* For static linking, the standard lets an importer put a prefix on each function. */
#define JOINED(a, b) a##b
#define PREFIXED(a, b) JOINED(a, b)
#ifdef FMI2_FUNCTION_PREFIX
#define FMI(type, name) type PREFIXED(FMI2_FUNCTION_PREFIX, fmi2##name)
#elif defined _WIN32
#define FMI(type, name) __declspec(dllexport) type fmi2##name
#else
#define FMI(type, name) __attribute__((visibility("default"))) type fmi2##name
#endif

/* The standard's types, by their layout. */
typedef enum { STATUS_OK, STATUS_WARNING, STATUS_DISCARD, STATUS_ERROR } Status;
typedef void (*Logger)(void *environment, const char *instance, Status status, const char *category, const char *message, ...);
typedef struct {
  Logger logger;
  void *(*allocate)(size_t, size_t);
  void (*release)(void *);
  void (*step_finished)(void *, Status);
  void *environment;
} Callbacks;
enum { CO_SIMULATION = 1, LAST_SUCCESSFUL_TIME = 2 };

/* All that a saved state holds is one row of doubles: these two, the parameters, the inputs, their slopes, and the model's state. */
enum { TIME, IS_RUNNING, SETTINGS };

/* Value references count the parameters, then the inputs, and then the outputs. */
typedef struct {
  Program program;
  size_t parameter_count, input_count, state_at;
  Matrix memory, last_inputs;
  char *name;
  Logger logger;
  void *environment;
} Instance;

static Status fail(const Instance *fmu, const char *message) {
  if (fmu && fmu->logger) fmu->logger(fmu->environment, fmu->name, STATUS_ERROR, "logStatusError", "%s", message);
  return STATUS_ERROR;
}

static double *inputs_of(Instance *fmu) { return fmu->memory.data + SETTINGS + fmu->parameter_count; }

/* The program's defaults are the number of parameters, and the start value of each parameter and input. */
static int reset(Instance *fmu) {
  const Matrix *defaults = evaluate(&fmu->program, OUT_DEFAULTS);
  if (!defaults || size_of(defaults) == 0 || !(defaults->data[0] >= 0 && defaults->data[0] < (double)size_of(defaults))) return 0;
  fmu->parameter_count = (size_t)defaults->data[0];
  fmu->input_count = size_of(defaults) - 1 - fmu->parameter_count;
  fmu->state_at = SETTINGS + fmu->parameter_count + 2 * fmu->input_count;
  if (!resize(&fmu->memory, 1, fmu->state_at) || !resize(&fmu->last_inputs, 1, fmu->input_count)) return 0;
  memset(fmu->memory.data, 0, fmu->state_at * sizeof(double));
  copy_values(fmu->memory.data + SETTINGS, defaults->data + 1, size_of(defaults) - 1);
  return 1;
}

static const Matrix *ask(Instance *fmu, int output) {
  Program *program = &fmu->program;
  const double *memory = fmu->memory.data;
  if (!set_input(program, IN_PARAMETERS, memory + SETTINGS, fmu->parameter_count) || !set_input(program, IN_TIME, memory + TIME, 1) ||
      !set_input(program, IN_FIRST, inputs_of(fmu), fmu->input_count) ||
      !set_input(program, IN_STATE, memory + fmu->state_at, fmu->memory.columns - fmu->state_at))
    return NULL;
  return evaluate(program, output);
}

/* Makes an output of the program the model's state. */
static int move_to(Instance *fmu, int output) {
  const Matrix *state = ask(fmu, output);
  if (!state || !resize(&fmu->memory, 1, fmu->state_at + size_of(state))) return 0;
  copy_values(fmu->memory.data + fmu->state_at, state->data, size_of(state));
  return 1;
}

/* Until the run has begun, the state follows the parameters and the inputs. */
static const Matrix *outputs_of(Instance *fmu) {
  if (!fmu->memory.data[IS_RUNNING] && !move_to(fmu, OUT_BEGUN)) return NULL;
  const Matrix *horizon = ask(fmu, OUT_HORIZON);
  return horizon && set_input(&fmu->program, IN_HORIZON, horizon->data, size_of(horizon)) ? evaluate(&fmu->program, OUT_VALUES) : NULL;
}

/* One of the two arrays takes the values. */
static Status get(Instance *fmu, const unsigned references[], size_t count, double reals[], int integers[]) {
  if (!fmu) return STATUS_ERROR;
  const size_t settings = fmu->parameter_count + fmu->input_count;
  const Matrix *outputs = NULL;
  for (size_t k = 0; k < count; k++) {
    if (references[k] >= settings && !outputs && !(outputs = outputs_of(fmu))) return fail(fmu, "The model cannot be evaluated here.");
    if (references[k] >= settings && references[k] - settings >= size_of(outputs)) return fail(fmu, "No variable has this value reference.");
    const double value = references[k] < settings ? fmu->memory.data[SETTINGS + references[k]] : outputs->data[references[k] - settings];
    if (value != value) return fail(fmu, "The model has diverged. It is far outside what it was trained on.");
    if (reals) reals[k] = value;
    else integers[k] = (int)larger(smaller(value, 1e9), -1e9);
  }
  return STATUS_OK;
}

static Status set(Instance *fmu, unsigned reference, double value) {
  if (!fmu || reference >= fmu->parameter_count + fmu->input_count) return fail(fmu, "No parameter or input has this value reference.");
  if (!isfinite(value)) return fail(fmu, "A parameter or an input must be a finite number.");
  fmu->memory.data[SETTINGS + reference] = value;
  /* A new input is constant, unless its slope follows. */
  if (reference >= fmu->parameter_count) fmu->memory.data[SETTINGS + reference + fmu->input_count] = 0;
  return STATUS_OK;
}

static void free_instance(Instance *fmu) {
  if (!fmu) return;
  free_program(&fmu->program);
  free(fmu->memory.data);
  free(fmu->last_inputs.data);
  free(fmu->name);
  free(fmu);
}

static const char *load(Instance *fmu, const char *guid, const char *folder) {
  size_t size = 0;
  unsigned char *bytes = folder ? read_resource(folder, &size) : NULL;
  if (!bytes) return "The file resources/" RESOURCE " cannot be read.";
  const int is_sound = guid && matches_guid(bytes, size, guid) && read_program(&fmu->program, bytes, size) && reset(fmu);
  free(bytes);
  return is_sound ? NULL : "The file resources/" RESOURCE " is damaged, or belongs to another model.";
}

FMI(const char *, GetTypesPlatform)(void) { return "default"; }
FMI(const char *, GetVersion)(void) { return "2.0"; }

FMI(void *, Instantiate)(const char *name, int type, const char *guid, const char *folder, const Callbacks *callbacks, int visible, int logging) {
  Instance *fmu = calloc(1, sizeof(Instance));
  if (!name) name = "";
  if (fmu && (fmu->name = malloc(strlen(name) + 1))) {
    strcpy(fmu->name, name);
    fmu->logger = callbacks ? callbacks->logger : NULL;
    fmu->environment = callbacks ? callbacks->environment : NULL;
    const char *complaint = type == CO_SIMULATION ? load(fmu, guid, folder) : "This FMU is for co-simulation only.";
    if (!complaint) return fmu;
    fail(fmu, complaint);
  }
  free_instance(fmu);
  return NULL;
}

FMI(void, FreeInstance)(Instance *fmu) { free_instance(fmu); }
FMI(Status, Reset)(Instance *fmu) { return fmu && reset(fmu) ? STATUS_OK : STATUS_ERROR; }

FMI(Status, SetupExperiment)(Instance *fmu, int has_tolerance, double tolerance, double start, int has_stop, double stop) {
  if (!fmu || !isfinite(start)) return fail(fmu, "The start time must be a finite number.");
  fmu->memory.data[TIME] = start;
  return STATUS_OK;
}

FMI(Status, ExitInitializationMode)(Instance *fmu) {
  if (!fmu || !move_to(fmu, OUT_BEGUN)) return fail(fmu, "The model cannot start with these parameters.");
  fmu->memory.data[IS_RUNNING] = 1;
  return STATUS_OK;
}

FMI(Status, DoStep)(Instance *fmu, double time, double step, int is_final) {
  if (!fmu || !fmu->memory.data[IS_RUNNING]) return fail(fmu, "The model must be initialised before its first step.");
  if (!(step >= 0) || !isfinite(time + step)) return fail(fmu, "A step must be finite, and not negative.");
  if (step == 0) return STATUS_OK;
  /* Steps that differ only by round-off become equal at 30 bits, and so share their matrices. */
  int exponent;
  const double fraction = frexp(step, &exponent), rounded = ldexp(floor(ldexp(fraction, 30) + 0.5), exponent - 30), before = fmu->memory.data[TIME];
  for (size_t j = 0; j < fmu->input_count; j++) fmu->last_inputs.data[j] = inputs_of(fmu)[j] + step * inputs_of(fmu)[fmu->input_count + j];
  fmu->memory.data[TIME] = time + step;
  if (!set_input(&fmu->program, IN_STEP, &rounded, 1) || !set_input(&fmu->program, IN_LAST, fmu->last_inputs.data, fmu->input_count) ||
      !move_to(fmu, OUT_NEXT)) {
    fmu->memory.data[TIME] = before;
    return fail(fmu, "The model cannot take this step. Check the unit of time.");
  }
  copy_values(inputs_of(fmu), fmu->last_inputs.data, fmu->input_count);
  return STATUS_OK;
}

FMI(Status, GetReal)(Instance *fmu, const unsigned references[], size_t count, double values[]) { return get(fmu, references, count, values, NULL); }
FMI(Status, GetInteger)(Instance *fmu, const unsigned references[], size_t count, int values[]) { return get(fmu, references, count, NULL, values); }
FMI(Status, GetBoolean)(Instance *fmu, const unsigned references[], size_t count, int values[]) { return get(fmu, references, count, NULL, values); }

FMI(Status, SetReal)(Instance *fmu, const unsigned references[], size_t count, const double values[]) {
  for (size_t k = 0; k < count; k++)
    if (set(fmu, references[k], values[k]) != STATUS_OK) return STATUS_ERROR;
  return STATUS_OK;
}

FMI(Status, SetInteger)(Instance *fmu, const unsigned references[], size_t count, const int values[]) {
  for (size_t k = 0; k < count; k++)
    if (set(fmu, references[k], values[k]) != STATUS_OK) return STATUS_ERROR;
  return STATUS_OK;
}

FMI(Status, SetRealInputDerivatives)(Instance *fmu, const unsigned references[], size_t count, const int orders[], const double values[]) {
  for (size_t k = 0; k < count; k++) {
    if (!fmu || references[k] < fmu->parameter_count || references[k] - fmu->parameter_count >= fmu->input_count || !isfinite(values[k]))
      return fail(fmu, "Only an input that varies in time has a derivative, which must be finite.");
    if (orders[k] == 1) fmu->memory.data[SETTINGS + references[k] + fmu->input_count] = values[k];
  }
  return STATUS_OK;
}

FMI(Status, GetFMUstate)(Instance *fmu, Matrix **saved) {
  if (!fmu || !saved || (!*saved && !(*saved = calloc(1, sizeof(Matrix))))) return fail(fmu, "There is no memory for the state.");
  return assign(*saved, fmu->memory.data, 1, fmu->memory.columns) ? STATUS_OK : fail(fmu, "There is no memory for the state.");
}

FMI(Status, SetFMUstate)(Instance *fmu, const Matrix *saved) {
  const Matrix *begun = fmu ? ask(fmu, OUT_BEGUN) : NULL;
  const int fits = begun && saved && (saved->columns == fmu->state_at + size_of(begun) || (saved->columns == fmu->state_at && !saved->data[IS_RUNNING]));
  return fits && assign(&fmu->memory, saved->data, 1, saved->columns) ? STATUS_OK : fail(fmu, "This is not a state of this model.");
}

FMI(Status, FreeFMUstate)(Instance *fmu, Matrix **saved) {
  if (!saved || !*saved) return STATUS_OK;
  free((*saved)->data);
  free(*saved);
  *saved = NULL;
  return STATUS_OK;
}

FMI(Status, SerializedFMUstateSize)(Instance *fmu, const Matrix *saved, size_t *size) {
  if (!saved) return fail(fmu, "No state is given.");
  *size = saved->columns * sizeof(double);
  return STATUS_OK;
}

FMI(Status, SerializeFMUstate)(Instance *fmu, const Matrix *saved, char bytes[], size_t size) {
  if (!saved || size < saved->columns * sizeof(double)) return fail(fmu, "The state does not fit into these bytes.");
  memcpy(bytes, saved->data, saved->columns * sizeof(double));
  return STATUS_OK;
}

FMI(Status, DeSerializeFMUstate)(Instance *fmu, const char bytes[], size_t size, Matrix **saved) {
  if (!bytes || size % sizeof(double) != 0 || !saved || !(*saved = calloc(1, sizeof(Matrix))) || !resize(*saved, 1, size / sizeof(double)))
    return fail(fmu, "This is not a state of this model.");
  memcpy((*saved)->data, bytes, size);
  return STATUS_OK;
}

FMI(Status, GetRealStatus)(Instance *fmu, int kind, double *value) {
  if (!fmu || kind != LAST_SUCCESSFUL_TIME) return STATUS_DISCARD;
  *value = fmu->memory.data[TIME];
  return STATUS_OK;
}

/* The standard wants every function to be there. These have nothing to do, or nothing to act on. */
static Status without(Instance *fmu, size_t count) { return count == 0 ? STATUS_OK : fail(fmu, "This model has no such variables."); }

FMI(Status, SetDebugLogging)(Instance *fmu, int logging, size_t count, const char *const categories[]) { return STATUS_OK; }
FMI(Status, EnterInitializationMode)(Instance *fmu) { return STATUS_OK; }
FMI(Status, Terminate)(Instance *fmu) { return STATUS_OK; }
FMI(Status, GetString)(Instance *fmu, const unsigned references[], size_t count, const char *values[]) { return without(fmu, count); }
FMI(Status, SetString)(Instance *fmu, const unsigned references[], size_t count, const char *const values[]) { return without(fmu, count); }
FMI(Status, SetBoolean)(Instance *fmu, const unsigned references[], size_t count, const int values[]) { return without(fmu, count); }
FMI(Status, GetRealOutputDerivatives)(Instance *fmu, const unsigned references[], size_t count, const int orders[], double values[]) { return without(fmu, count); }
FMI(Status, GetDirectionalDerivative)(Instance *fmu, const unsigned unknowns[], size_t count, const unsigned knowns[], size_t known_count, const double seeds[], double values[]) { return without(fmu, count); }
FMI(Status, CancelStep)(Instance *fmu) { return fail(fmu, "No step is under way."); }
FMI(Status, GetStatus)(Instance *fmu, int kind, Status *value) { return STATUS_DISCARD; }
FMI(Status, GetIntegerStatus)(Instance *fmu, int kind, int *value) { return STATUS_DISCARD; }
FMI(Status, GetBooleanStatus)(Instance *fmu, int kind, int *value) { return STATUS_DISCARD; }
FMI(Status, GetStringStatus)(Instance *fmu, int kind, const char **value) { return STATUS_DISCARD; }
