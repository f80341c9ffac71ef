/* The gateway from the class Lepage to the C library. Its first argument names a call, and its second a solver. */

#include <lepage.h>
#include <mex.h>
#include <stdlib.h>
#include <string.h>

/* A solver is known by its place here, so that no stale or made-up number is followed as a pointer. */
static LepageSolver **solvers;
static size_t solver_count;

static const char *const STATUSES[] = {"converged", "bad-input",         "no-equilibrium", "tendon-collapse",
                                       "fold",      "tolerance-not-met", "out-of-reach",   "internal-error"};
static const char *const IDENTIFIERS[] = {"",           "lepage:badInput",        "lepage:noEquilibrium",
                                          "lepage:tendonCollapse", "lepage:fold", "lepage:toleranceNotMet",
                                          "lepage:outOfReach",     "lepage:internalError"};

static LepageStatus known(LepageStatus status) { return status < LEPAGE_INTERNAL_ERROR ? status : LEPAGE_INTERNAL_ERROR; }

static void check(LepageStatus status) {
  if (status != LEPAGE_OK) mexErrMsgIdAndTxt(IDENTIFIERS[known(status)], "%s", lepage_message());
}

static void demand(bool holds, const char *message) {
  if (!holds) mexErrMsgIdAndTxt(IDENTIFIERS[LEPAGE_BAD_INPUT], "%s", message);
}

static const char *text_of(const mxArray *given) {
  demand(given && mxIsChar(given), "a name must be text");
#ifdef HAVE_OCTAVE
  return mxArrayToString(given);
#else
  return mxArrayToUTF8String(given);
#endif
}

static const double *numbers_of(const mxArray *given, size_t count) {
  demand(mxIsDouble(given) && !mxIsComplex(given) && !mxIsSparse(given), "numbers must be real, and in a full array");
  demand(mxGetNumberOfElements(given) == count, "an argument has the wrong number of entries");
  return mxGetPr(given);
}

static const char **names_of(const mxArray *given, size_t *count) {
  demand(mxIsCell(given), "names must be in a cell array");
  *count = mxGetNumberOfElements(given);
  const char **names = mxCalloc(*count + 1, sizeof *names);
  for (size_t i = 0; i < *count; ++i) names[i] = text_of(mxGetCell(given, i));
  return names;
}

static LepageSolver **solver_of(const mxArray *given) {
  const double place = *numbers_of(given, 1);
  demand(place >= 0 && place < solver_count && solvers[(size_t)place], "this object has no solver: it was saved or deleted");
  return &solvers[(size_t)place];
}

static void make(LepageStatus (*how)(const char *, LepageSolver **), const mxArray *given, mxArray **out) {
  LepageSolver **grown = realloc(solvers, (solver_count + 1) * sizeof *solvers);
  demand(grown != NULL, "there is no memory for a solver");
  solvers = grown;
  check(how(text_of(given), &solvers[solver_count]));
  /* `clear` must not take the solvers from their objects. */
  mexLock();
  out[0] = mxCreateDoubleScalar((double)solver_count++);
}

static void parameters(LepageSolver *solver, mxArray **out) {
  const size_t count = lepage_parameter_count(solver);
  out[0] = mxCreateCellMatrix(1, count);
  out[1] = mxCreateDoubleMatrix(1, count, mxREAL);
  for (size_t i = 0; i < count; ++i) {
    mxSetCell(out[0], i, mxCreateString(lepage_parameter_name(solver, i)));
    check(lepage_get(solver, lepage_parameter_name(solver, i), mxGetPr(out[1]) + i));
  }
}

/* Takes a column of all the parameters for each solve. Gives the tip, the energy and the index, the status, and the message or the notes. */
static void batch(LepageSolver *solver, const mxArray **in, mxArray **out) {
  const size_t count = lepage_parameter_count(solver), rows = mxGetN(in[0]);
  const double *values = numbers_of(in[0], count * rows), is_warm = *numbers_of(in[1], 1);
  out[0] = mxCreateDoubleMatrix(9, rows, mxREAL);
  out[1] = mxCreateCellMatrix(rows, 1);
  out[2] = mxCreateCellMatrix(rows, 1);
  LepageSolver *copy;
  LepageStatus reading = LEPAGE_OK;
  check(lepage_copy(solver, &copy));
  for (size_t row = 0; row < rows && reading == LEPAGE_OK; ++row) {
    double *result = mxGetPr(out[0]) + 9 * row;
    LepagePose tip;
    LepageVerdict verdict;
    const char *words = "";
    LepageStatus status = lepage_set_all(copy, values + count * row, count);
    if (status == LEPAGE_OK) status = is_warm ? lepage_solve_warm(copy) : lepage_solve(copy);
    for (int i = 0; i < 9; ++i) result[i] = mxGetNaN();
    if (status != LEPAGE_OK) {
      words = lepage_message();
    } else if (!(reading = lepage_tip(copy, &tip)) && !(reading = lepage_verdict(copy, &verdict))) {
      reading = lepage_notes(copy, &words);
      memcpy(result, tip.position, sizeof tip.position);
      memcpy(result + 3, tip.quaternion, sizeof tip.quaternion);
      if (verdict.is_judged) result[7] = verdict.energy, result[8] = (double)verdict.index;
    }
    mxSetCell(out[1], row, mxCreateString(STATUSES[known(status)]));
    mxSetCell(out[2], row, mxCreateString(words));
  }
  lepage_free(copy);
  check(reading);
}

static void jacobian(LepageSolver *solver, const mxArray **in, mxArray **out) {
  size_t count;
  const char **names = names_of(in[0], &count);
  out[0] = mxCreateDoubleMatrix(6, count, mxREAL);
  check(lepage_jacobian(solver, names, count, mxGetPr(out[0])));
}

/* Gives whether the target is reached, and the distance that is left. */
static void reach(LepageSolver *solver, const mxArray **in, mxArray **out) {
  LepageTarget target;
  size_t count;
  double distance;
  const char **names = names_of(in[0], &count);
  memcpy(target.position, numbers_of(in[1], 3), sizeof target.position);
  memcpy(target.tangent, numbers_of(in[2], 3), sizeof target.tangent);
  memcpy(target.quaternion, numbers_of(in[3], 4), sizeof target.quaternion);
  const LepageStatus status = lepage_reach(solver, &target, names, count, &distance);
  if (status != LEPAGE_OUT_OF_REACH) check(status);
  out[0] = mxCreateLogicalScalar(status == LEPAGE_OK);
  out[1] = mxCreateDoubleScalar(distance);
}

void mexFunction(int outputs, mxArray **out, int inputs, const mxArray **in) {
  demand(inputs >= 2, "use the class Lepage");
  const char *call = text_of(in[0]);
#define IS(name, taken, given) (!strcmp(call, name) && inputs == 2 + (taken) && outputs == (given))
  if (IS("load", 0, 1)) {
    make(lepage_load, in[1], out);
  } else if (IS("parse", 0, 1)) {
    make(lepage_parse, in[1], out);
  } else if (IS("example", 0, 1)) {
    make(lepage_example, in[1], out);
  } else if (IS("free", 0, 0)) {
    LepageSolver **solver = solver_of(in[1]);
    lepage_free(*solver);
    *solver = NULL;
    mexUnlock();
  } else if (IS("parameters", 0, 2)) {
    parameters(*solver_of(in[1]), out);
  } else if (IS("set", 2, 0)) {
    check(lepage_set(*solver_of(in[1]), text_of(in[2]), *numbers_of(in[3], 1)));
  } else if (IS("set_text", 2, 0)) {
    check(lepage_set_text(*solver_of(in[1]), text_of(in[2]), text_of(in[3])));
  } else if (IS("tolerance", 1, 0)) {
    check(lepage_set_tolerance(*solver_of(in[1]), *numbers_of(in[2], 1), false));
  } else if (IS("solve", 1, 0)) {
    check((*numbers_of(in[2], 1) ? lepage_solve_warm : lepage_solve)(*solver_of(in[1])));
  } else if (IS("json", 1, 1)) {
    const double samples = *numbers_of(in[2], 1);
    const char *json;
    demand(samples >= 0 && samples < 1e9 && samples == (double)(size_t)samples, "the samples must be a whole number");
    check(lepage_json(*solver_of(in[1]), (size_t)samples, &json));
    out[0] = mxCreateString(json);
  } else if (IS("batch", 2, 3)) {
    batch(*solver_of(in[1]), in + 2, out);
  } else if (IS("jacobian", 1, 1)) {
    jacobian(*solver_of(in[1]), in + 2, out);
  } else if (IS("compliance", 0, 1)) {
    out[0] = mxCreateDoubleMatrix(6, 6, mxREAL);
    check(lepage_compliance(*solver_of(in[1]), mxGetPr(out[0])));
  } else if (IS("reach", 4, 2)) {
    reach(*solver_of(in[1]), in + 2, out);
  } else {
    demand(false, "use the class Lepage");
  }
}
