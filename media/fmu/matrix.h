/* The operations of a WgLaSDI program, on matrices of doubles. Each checks its operands' shapes, and gives 0 if they do not fit. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In the order of OPERATIONS in src/program/value.ts. */
enum {
  OP_INPUT, OP_CONSTANT, OP_LOOP, OP_CARRIED, OP_NEXT, OP_RESULT,
  OP_PLUS, OP_MINUS, OP_TIMES, OP_OVER, OP_MAX, OP_MIN, OP_LESS,
  OP_EXP, OP_LOG, OP_SQRT, OP_SIN, OP_TANH, OP_FLOOR, OP_ABS,
  OP_WHERE, OP_DOT, OP_TRANSPOSE, OP_RESHAPE, OP_SUM, OP_LARGEST, OP_ROWS, OP_COLUMNS, OP_SLICE, OP_ADJOIN, OP_COUNT,
  OPERATION_COUNT
};

#define MOST_VALUES ((size_t)1 << 26)

/* Row-major. It keeps its memory from one use to the next. */
typedef struct {
  size_t rows, columns, capacity;
  double *data;
} Matrix;

static size_t size_of(const Matrix *a) { return a->rows * a->columns; }

/* The values that it had stay in their places. */
static int resize(Matrix *a, size_t rows, size_t columns) {
  if (a->data && a->rows == rows && a->columns == columns) return 1;
  if (rows > MOST_VALUES || columns > MOST_VALUES || rows * columns > MOST_VALUES) return 0;
  if (!a->data || rows * columns > a->capacity) {
    size_t capacity = rows * columns > 2 * a->capacity ? rows * columns : 2 * a->capacity;
    double *data = realloc(a->data, (capacity + 1) * sizeof(double));
    if (!data) return 0;
    a->data = data;
    a->capacity = capacity;
  }
  a->rows = rows;
  a->columns = columns;
  return 1;
}

static void copy_values(double *to, const double *from, size_t count) {
  if (count == 1) *to = *from;
  else if (count > 0) memcpy(to, from, count * sizeof(double));
}

static int assign(Matrix *to, const double *data, size_t rows, size_t columns) {
  if (!resize(to, rows, columns)) return 0;
  copy_values(to->data, data, rows * columns);
  return 1;
}

/* A single row or column is repeated to fit the others. */
static int fit_together(Matrix *to, const Matrix *a, const Matrix *b, const Matrix *c) {
  size_t rows = a->rows != 1 ? a->rows : b->rows != 1 ? b->rows : c->rows;
  size_t columns = a->columns != 1 ? a->columns : b->columns != 1 ? b->columns : c->columns;
  return (b->rows == 1 || b->rows == rows) && (b->columns == 1 || b->columns == columns) &&
         (c->rows == 1 || c->rows == rows) && (c->columns == 1 || c->columns == columns) && resize(to, rows, columns);
}

static const double *line_of(const Matrix *a, size_t i) { return a->data + (a->rows > 1 ? i * a->columns : 0); }

/* Unlike fmax and fmin, these pass a NaN on. */
static double larger(double x, double y) { return x > y || x != x ? x : y; }
static double smaller(double x, double y) { return x < y || x != x ? x : y; }

#define EACH_PAIR(formula)                                                                          \
  for (size_t i = 0; i < to->rows; i++) {                                                           \
    const double *first = line_of(a, i), *second = line_of(b, i), *third = line_of(c, i);           \
    double *restrict line = to->data + i * width;                                                   \
    for (size_t j = 0; j < width; j++) {                                                            \
      const double x = first[j * across[0]], y = second[j * across[1]], z = third[j * across[2]];   \
      line[j] = ((void)z, formula);                                                                 \
    }                                                                                               \
  }                                                                                                 \
  return 1

static int combine(unsigned operation, Matrix *to, const Matrix *a, const Matrix *b, const Matrix *c) {
  if (!fit_together(to, a, b, c)) return 0;
  const size_t width = to->columns, across[] = {a->columns > 1, b->columns > 1, c->columns > 1};
  switch (operation) {
    case OP_PLUS: EACH_PAIR(x + y);
    case OP_MINUS: EACH_PAIR(x - y);
    case OP_TIMES: EACH_PAIR(x * y);
    case OP_OVER: EACH_PAIR(x / y);
    case OP_MAX: EACH_PAIR(larger(x, y));
    case OP_MIN: EACH_PAIR(smaller(x, y));
    case OP_LESS: EACH_PAIR(x < y);
    default: EACH_PAIR(x > 0 ? y : z);
  }
}

static int map(unsigned operation, Matrix *to, const Matrix *a) {
  double (*const functions[])(double) = {exp, log, sqrt, sin, tanh, floor, fabs};
  if (!resize(to, a->rows, a->columns)) return 0;
  for (size_t k = 0; k < size_of(a); k++) to->data[k] = functions[operation - OP_EXP](a->data[k]);
  return 1;
}

/* Four rows of b at a time, so that a line of the result is read and written a quarter as often. */
static int multiply(Matrix *to, const Matrix *a, const Matrix *b) {
  const size_t inner = a->columns, width = b->columns;
  if (inner != b->rows || !resize(to, a->rows, width)) return 0;
  for (size_t i = 0; i < a->rows; i++) {
    double *restrict line = to->data + i * width;
    size_t k = 0;
    for (size_t j = 0; j < width; j++) line[j] = 0;
    for (; k + 4 <= inner; k += 4) {
      const double *x = a->data + i * inner + k, *restrict y = b->data + k * width;
      const double x0 = x[0], x1 = x[1], x2 = x[2], x3 = x[3];
      for (size_t j = 0; j < width; j++) line[j] += x0 * y[j] + x1 * y[width + j] + x2 * y[2 * width + j] + x3 * y[3 * width + j];
    }
    for (; k < inner; k++)
      for (size_t j = 0; j < width; j++) line[j] += a->data[i * inner + k] * b->data[k * width + j];
  }
  return 1;
}

static int transpose(Matrix *to, const Matrix *a) {
  if (!resize(to, a->columns, a->rows)) return 0;
  for (size_t i = 0; i < a->rows; i++)
    for (size_t j = 0; j < a->columns; j++) to->data[j * a->rows + i] = a->data[i * a->columns + j];
  return 1;
}

static int reduce_rows(unsigned operation, Matrix *to, const Matrix *a) {
  if (!resize(to, a->rows, 1)) return 0;
  for (size_t i = 0; i < a->rows; i++) {
    double result = operation == OP_SUM ? 0 : -INFINITY;
    for (size_t k = i * a->columns; k < (i + 1) * a->columns; k++)
      result = operation == OP_SUM ? result + a->data[k] : larger(result, a->data[k]);
    to->data[i] = result;
  }
  return 1;
}

/* An index past an end stands for that end. */
static size_t index_among(double index, size_t count) {
  return index >= (double)count ? count - 1 : index > 0 ? (size_t)index : 0;
}

static int pick_rows(Matrix *to, const Matrix *a, const Matrix *indices) {
  if (a->rows == 0 || !resize(to, size_of(indices), a->columns)) return 0;
  for (size_t i = 0; i < to->rows && a->columns > 0; i++)
    copy_values(to->data + i * a->columns, a->data + index_among(indices->data[i], a->rows) * a->columns, a->columns);
  return 1;
}

static int pick_columns(Matrix *to, const Matrix *a, const Matrix *indices) {
  if (a->columns == 0 || !resize(to, a->rows, size_of(indices))) return 0;
  for (size_t i = 0; i < to->rows; i++)
    for (size_t j = 0; j < to->columns; j++)
      to->data[i * to->columns + j] = a->data[i * a->columns + index_among(indices->data[j], a->columns)];
  return 1;
}

static int slice(Matrix *to, const Matrix *a, size_t first, size_t end) {
  if (first >= end || end > a->columns || !resize(to, a->rows, end - first)) return 0;
  for (size_t i = 0; i < a->rows; i++) copy_values(to->data + i * to->columns, a->data + i * a->columns + first, to->columns);
  return 1;
}
