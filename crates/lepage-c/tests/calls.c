/* Every function of the library, against the closed form of a rod that one tendon bends into an arc. */

#include <lepage.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(holds) ((holds) ? (void)0 : (fprintf(stderr, "line %d: %s\n", __LINE__, lepage_message()), exit(1)))
#define OK(call) EXPECT((call) == LEPAGE_OK)
#define NEAR(found, wanted) EXPECT(fabs((found) - (wanted)) < 1e-7)
#define REFUSED(call, words) EXPECT((call) == LEPAGE_BAD_INPUT && strstr(lepage_message(), words))

static long allocations;

#ifdef __GLIBC__
/* These take the place of the system's in the library too. */
void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t);
void *malloc(size_t size) { return ++allocations, __libc_malloc(size); }
void *calloc(size_t count, size_t size) { return ++allocations, __libc_calloc(count, size); }
void *realloc(void *old, size_t size) { return ++allocations, __libc_realloc(old, size); }
int posix_memalign(void **made, size_t alignment, size_t size) {
  return ++allocations, (*made = __libc_memalign(alignment, size)) == NULL;
}
#endif

/* Its curvature is T/10. */
static const char ARC[] =
    "parameters = { T = 5, F = 0 }\n"
    "rod = { length = 1, stiffness = [1, 1, 0.8] }\n"
    "tip.force = [0, 'F', 0]\n"
    "tendon = { offset = [0.1, 0], tension = 'T' }";
static const char *const TENSION[] = {"T"};

static void reads_an_arc(LepageSolver *rod) {
  const double s[] = {0.4, 1};
  LepagePose poses[2];
  LepageVerdict verdict;
  double tension, column[6], compliance[36];
  const char *text;
  OK(lepage_solve(rod));
  OK(lepage_poses(rod, s, 2, poses));
  NEAR(poses[0].position[2], 2 * sin(0.2));
  NEAR(poses[1].quaternion[2], sin(0.25));
  NEAR(poses[1].rotation[0][2], sin(0.5));
  OK(lepage_verdict(rod, &verdict));
  EXPECT(verdict.is_judged && verdict.is_stable && !verdict.has_snapped && verdict.length == 1);
  OK(lepage_tensions(rod, &tension, lepage_tendon_count(rod)));
  NEAR(tension, 5);
  OK(lepage_jacobian(rod, TENSION, 1, column));
  OK(lepage_compliance(rod, compliance));
  NEAR(column[2], 0.1 * (2 * cos(0.5) - 4 * sin(0.5)));
  NEAR(column[4], 0.1);
  NEAR(compliance[6 * 4 + 4], 1);
  OK(lepage_notes(rod, &text));
  EXPECT(*text == 0);
  OK(lepage_json(rod, 3, &text));
  EXPECT(strstr(text, "\"s\":[0.0,0.5,1.0]"));
}

static void reaches(LepageSolver *rod) {
  LepageTarget target = {.position = {1 - cos(1), 0, sin(1)}};
  double tension, distance;
  OK(lepage_reach(rod, &target, TENSION, 1, NULL));
  OK(lepage_get(rod, "T", &tension));
  EXPECT(fabs(tension - 10) < 1e-5);
  target.position[1] = 0.25;
  EXPECT(lepage_reach(rod, &target, TENSION, 1, &distance) == LEPAGE_OUT_OF_REACH);
  NEAR(distance, 0.25);
}

static void refuses(LepageSolver *rod) {
  LepageSolver *none = rod;
  LepagePose pose;
  const double off = 2;
  size_t index;
  REFUSED(lepage_parse("rod.lenght = 1", &none), "line 1");
  EXPECT(none == NULL);
  REFUSED(lepage_load("no such file", &none), "no such file");
  REFUSED(lepage_example("\xff", &none), "UTF-8");
  REFUSED(lepage_solve(NULL), "null");
  REFUSED(lepage_tip(rod, NULL), "`pose`");
  REFUSED(lepage_parameter_index(rod, "G", &index), "`G`");
  REFUSED(lepage_set_all(rod, &off, 1), "2 parameters");
  REFUSED(lepage_poses(rod, &off, 1, &pose), "from 0 to 1");
  REFUSED(lepage_set_tolerance(rod, NAN, false), "tolerance");
  OK(lepage_set(rod, "T", 200));
  EXPECT(lepage_solve_warm(rod) == LEPAGE_TENDON_COLLAPSE);
  REFUSED(lepage_tip(rod, &pose), "no solution");
  lepage_free(NULL);
}

/* The allocations in a round of warm steps. */
static long steps(LepageSolver *robot, const char *motor, double size) {
  const long before = allocations;
  for (int step = 0; step < 50; ++step) {
    LepagePose tip;
    LepageVerdict verdict;
    double tensions[3], column[6];
    OK(lepage_set(robot, motor, size * (1 + 0.5 * sin(0.1257 * step))));
    OK(lepage_solve_warm(robot));
    OK(lepage_tip(robot, &tip));
    OK(lepage_verdict(robot, &verdict));
    OK(lepage_tensions(robot, tensions, 3));
    OK(lepage_jacobian(robot, &motor, 1, column));
  }
  return allocations - before;
}

static void allocates_nothing(const char *example, const char *motor, const char *quantity) {
  LepageSolver *robot;
  double size;
  OK(lepage_example(example, &robot));
  EXPECT(lepage_set_text(robot, motor, "35 g") == LEPAGE_BAD_INPUT);
  OK(lepage_set_text(robot, motor, quantity));
  OK(lepage_get(robot, motor, &size));
  if (steps(robot, motor, size) > 0) {
    steps(robot, motor, size);
    EXPECT(steps(robot, motor, size) == 0);
  }
  lepage_free(robot);
}

/* Turned back from beyond their snap, the tubes are on a branch that a cold solve does not find. */
static void tells_of_a_branch(void) {
  LepageSolver *tubes, *copy;
  LepagePose tip, cold;
  LepageTarget target = {.position = {0}};
  const char *notes, *const alpha[] = {"alpha"};
  OK(lepage_example("snapping-tubes", &tubes));
  OK(lepage_set(tubes, "alpha", 4) || lepage_solve(tubes) || lepage_set(tubes, "alpha", 3) || lepage_solve_warm(tubes));
  OK(lepage_copy(tubes, &copy) || lepage_solve_warm(copy) || lepage_tip(copy, &cold) || lepage_tip(tubes, &tip));
  EXPECT(tip.position[1] * cold.position[1] < 0);
  memcpy(target.position, tip.position, sizeof tip.position);
  OK(lepage_set(tubes, "alpha", 4) || lepage_solve(tubes) || lepage_reach(tubes, &target, alpha, 1, NULL));
  OK(lepage_notes(tubes, &notes));
  EXPECT(strstr(notes, "depends on the way"));
  EXPECT(lepage_set(tubes, "alpha", NAN) == LEPAGE_BAD_INPUT);
  lepage_free(tubes);
  lepage_free(copy);
}

static void a_round_column_that_has_buckled_has_no_compliance(void) {
  LepageSolver *column;
  double compliance[36];
  OK(lepage_parse("rod = { length = 1, stiffness = [1, 1, 1] }\ntip.force = [0, 0, -4]", &column) || lepage_solve(column));
  EXPECT(lepage_compliance(column, compliance) == LEPAGE_BAD_INPUT);
  lepage_free(column);
}

int main(void) {
  LepageSolver *rod;
  OK(lepage_parse(ARC, &rod));
  EXPECT(lepage_parameter_count(rod) == 2 && !strcmp(lepage_parameter_name(rod, 1), "F"));
  EXPECT(!lepage_parameter_name(rod, 2) && strchr(lepage_version(), '.'));
  reads_an_arc(rod);
  reaches(rod);
  refuses(rod);
  lepage_free(rod);
  tells_of_a_branch();
  a_round_column_that_has_buckled_has_no_compliance();
  allocates_nothing("tendon-robot", "t1", "8 N");
  allocates_nothing("pulled-robot", "p1", "6 mm");
  printf("%ld\n", allocations);
}
