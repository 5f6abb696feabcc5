/* Reads a WgLaSDI program, and works out its outputs. src/program/program.ts explains the steps, and
   src/export/fmu/resource.ts writes the bytes. Nothing in them is trusted. */
#include <stdint.h>

#include "matrix.h"

enum { IN_PARAMETERS, IN_TIME, IN_HORIZON, IN_STATE, IN_STEP, IN_FIRST, IN_LAST, INPUT_COUNT };
enum { OUT_DEFAULTS, OUT_HORIZON, OUT_BEGUN, OUT_NEXT, OUT_VALUES, OUTPUT_COUNT };

#define MOST_ROUNDS 2e7
#define DEEPEST_LOOP 8

typedef struct {
  uint32_t count, *places;
} Places;

typedef struct {
  Matrix value;
  uint32_t operation, settings[2];
  Places operands;
  /* A carried value's successor waits here until all have been read. */
  Matrix spare;
} Step;

typedef struct {
  uint32_t step_count;
  Step *steps;
  /* For each step, one bit for each input that it reads, and its time of working out. An input has its time of change. */
  uint32_t *reads;
  uint64_t *worked, changed[INPUT_COUNT], clock;
  Matrix inputs[INPUT_COUNT];
  uint32_t results[OUTPUT_COUNT];
  Places plans[OUTPUT_COUNT];
} Program;

typedef struct {
  const unsigned char *bytes;
  size_t left;
} Reader;

static int read_bytes(Reader *reader, void *into, size_t count) {
  if (count > reader->left) return 0;
  memcpy(into, reader->bytes, count);
  reader->bytes += count;
  reader->left -= count;
  return 1;
}

/* Each place must lie before `end`. */
static int read_places(Reader *reader, Places *list, uint32_t end) {
  if (!read_bytes(reader, &list->count, 4) || list->count > reader->left / 4) return 0;
  if (!(list->places = calloc((size_t)list->count + 3, 4)) || !read_bytes(reader, list->places, 4 * (size_t)list->count)) return 0;
  for (uint32_t k = 0; k < list->count; k++)
    if (list->places[k] >= end) return 0;
  return 1;
}

static int read_step(Reader *reader, Program *program, uint32_t place) {
  Step *step = &program->steps[place];
  if (!read_bytes(reader, &step->operation, 4) || !read_bytes(reader, &program->reads[place], 4) ||
      !read_bytes(reader, step->settings, 8) || !read_places(reader, &step->operands, place) ||
      step->operation >= OPERATION_COUNT || program->reads[place] >= 1u << INPUT_COUNT)
    return 0;
  if (step->operation == OP_CONSTANT)
    return (double)step->settings[0] * step->settings[1] * sizeof(double) <= (double)reader->left &&
           resize(&step->value, step->settings[0], step->settings[1]) &&
           read_bytes(reader, step->value.data, size_of(&step->value) * sizeof(double));
  if (step->operation == OP_INPUT && step->settings[0] >= INPUT_COUNT) return 0;
  if (step->operation == OP_LOOP &&
      (step->operands.count == 0 || step->settings[0] < (uint64_t)place + step->operands.count || step->settings[0] >= program->step_count))
    return 0;
  return 1;
}

/* The program must be zeroed beforehand, and be freed even if this fails. */
static int read_program(Program *program, const unsigned char *bytes, size_t size) {
  Reader reader = {bytes, size};
  uint32_t count;
  if (!read_bytes(&reader, &count, 4) || count == 0 || count > reader.left / 20) return 0;
  program->steps = calloc(count, sizeof(Step));
  program->reads = calloc(count, sizeof(uint32_t));
  program->worked = calloc(count, sizeof(uint64_t));
  if (!program->steps || !program->reads || !program->worked) return 0;
  program->step_count = count;
  for (uint32_t place = 0; place < count; place++)
    if (!read_step(&reader, program, place)) return 0;
  for (int k = 0; k < OUTPUT_COUNT; k++)
    if (!read_bytes(&reader, &program->results[k], 4) || program->results[k] >= count || !read_places(&reader, &program->plans[k], count))
      return 0;
  return reader.left == 0;
}

static void free_program(Program *program) {
  for (uint32_t place = 0; place < program->step_count; place++) {
    free(program->steps[place].value.data);
    free(program->steps[place].spare.data);
    free(program->steps[place].operands.places);
  }
  for (int k = 0; k < INPUT_COUNT; k++) free(program->inputs[k].data);
  for (int k = 0; k < OUTPUT_COUNT; k++) free(program->plans[k].places);
  free(program->steps);
  free(program->reads);
  free(program->worked);
}

static const Matrix *operand(const Program *program, const Step *step, uint32_t k) {
  return &program->steps[step->operands.places[k]].value;
}

static int adjoin(const Program *program, Step *step) {
  size_t rows = operand(program, step, 0)->rows, columns = 0;
  for (uint32_t k = 0; k < step->operands.count; k++) {
    if (operand(program, step, k)->rows != rows) return 0;
    columns += operand(program, step, k)->columns;
  }
  if (!resize(&step->value, rows, columns)) return 0;
  double *to = step->value.data;
  for (size_t i = 0; i < rows; i++)
    for (uint32_t k = 0; k < step->operands.count; k++) {
      const Matrix *block = operand(program, step, k);
      if (block->columns > 0) copy_values(to, block->data + i * block->columns, block->columns);
      to += block->columns;
    }
  return 1;
}

static uint32_t take_step(Program *program, uint32_t place, int depth);

static int repeat(Program *program, uint32_t head, int depth) {
  Step *loop = &program->steps[head], *carried = loop + 1, *next = &program->steps[loop->settings[0]];
  const uint32_t count = loop->operands.count - 1;
  const Matrix *wanted = operand(program, loop, 0);
  if (depth > DEEPEST_LOOP || size_of(wanted) != 1 || !(wanted->data[0] <= MOST_ROUNDS) || next->operands.count < count) return 0;
  const double rounds = wanted->data[0];
  for (uint32_t k = 0; k < count; k++) {
    const Matrix *initial = operand(program, loop, k + 1);
    if (!assign(&carried[k].value, initial->data, initial->rows, initial->columns)) return 0;
  }
  for (size_t round = 0; (double)round < rounds; round++) {
    const double index = (double)round;
    if (!assign(&loop->value, &index, 1, 1)) return 0;
    for (uint32_t place = head + 1 + count; place < loop->settings[0];)
      if (!(place = take_step(program, place, depth + 1))) return 0;
    if (next->operands.count > count) {
      const Matrix *row = operand(program, next, count);
      if (row->rows != 1 || (round > 0 && row->columns != next->value.columns) || !resize(&next->value, round + 1, row->columns)) return 0;
      copy_values(next->value.data + round * row->columns, row->data, row->columns);
    }
    for (uint32_t k = 0; k < count; k++) {
      const Matrix *handed = operand(program, next, k);
      if (!assign(&carried[k].spare, handed->data, handed->rows, handed->columns)) return 0;
    }
    for (uint32_t k = 0; k < count; k++) {
      const Matrix old = carried[k].value;
      carried[k].value = carried[k].spare;
      carried[k].spare = old;
    }
  }
  return 1;
}

static int apply(Program *program, Step *step) {
  const uint32_t operation = step->operation, count = step->operands.count;
  Matrix *to = &step->value;
  if (operation == OP_INPUT) {
    const Matrix *given = &program->inputs[step->settings[0]];
    return assign(to, given->data, given->rows, given->columns);
  }
  if (count == 0 || operation < OP_RESULT) return operation == OP_CONSTANT;
  const Matrix *a = operand(program, step, 0), *b = count > 1 ? operand(program, step, 1) : a, *c = count > 2 ? operand(program, step, 2) : a;
  const double rows = (double)a->rows;
  switch (operation) {
    case OP_RESULT: return assign(to, a->data, a->rows, a->columns);
    case OP_DOT: return multiply(to, a, b);
    case OP_TRANSPOSE: return transpose(to, a);
    case OP_RESHAPE: return step->settings[0] > 0 && assign(to, a->data, size_of(a) / step->settings[0], step->settings[0]);
    case OP_SUM:
    case OP_LARGEST: return reduce_rows(operation, to, a);
    case OP_ROWS: return pick_rows(to, a, b);
    case OP_COLUMNS: return pick_columns(to, a, b);
    case OP_SLICE: return slice(to, a, step->settings[0], step->settings[1]);
    case OP_ADJOIN: return adjoin(program, step);
    case OP_COUNT: return assign(to, &rows, 1, 1);
    default: return operation >= OP_EXP && operation <= OP_ABS ? map(operation, to, a) : combine(operation, to, a, b, c);
  }
}

/* Gives the place of the step that follows, or 0 if it fails. */
static uint32_t take_step(Program *program, uint32_t place, int depth) {
  Step *step = &program->steps[place];
  if (step->operation == OP_LOOP) return repeat(program, place, depth) ? step->settings[0] + 1 : 0;
  return apply(program, step) ? place + 1 : 0;
}

/* An input that keeps its values leaves all that depends on it as it is. */
static int set_input(Program *program, int input, const double *values, size_t count) {
  Matrix *known = &program->inputs[input];
  if (known->rows == 1 && known->columns == count && (count == 0 || memcmp(known->data, values, count * sizeof(double)) == 0)) return 1;
  program->changed[input] = ++program->clock;
  return assign(known, values, 1, count);
}

/* NULL if it fails. */
static const Matrix *evaluate(Program *program, int output) {
  /* The latest change among each set of inputs. */
  uint64_t latest[1 << INPUT_COUNT];
  latest[0] = 0;
  for (int input = 0; input < INPUT_COUNT; input++)
    for (int set = 0; set < 1 << input; set++)
      latest[set | 1 << input] = latest[set] > program->changed[input] ? latest[set] : program->changed[input];
  const Places *plan = &program->plans[output];
  const uint64_t now = ++program->clock;
  for (uint32_t k = 0; k < plan->count; k++) {
    const uint32_t place = plan->places[k];
    if (program->worked[place] > latest[program->reads[place]]) continue;
    if (!take_step(program, place, 0)) return NULL;
    program->worked[place] = now;
  }
  return &program->steps[program->results[output]].value;
}
