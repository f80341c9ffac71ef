// A control loop: the tip of a tendon robot follows a circle, by one warm solve and one Jacobian in each cycle.

#include <lepage.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <memory>
#include <stdexcept>

namespace {

constexpr int kCycles = 400;
constexpr double kRadius = 0.02;  // m
constexpr const char *kMotors[] = {"t1", "t2"};

void check(LepageStatus status) {
  if (status != LEPAGE_OK) throw std::runtime_error(lepage_message());
}

std::array<double, 2> on_circle(int cycle) {
  const double angle = 2 * std::acos(-1.0) * cycle / kCycles;
  return {kRadius * std::cos(angle), kRadius * std::sin(angle)};
}

// Returns the greatest distance from the circle, after the first cycles.
double follow_circle(LepageSolver *robot) {
  std::array<double, 2> tensions = {12, 8};
  double worst = 0;
  check(lepage_set(robot, "t3", 8));
  check(lepage_set_tolerance(robot, 1e-6, true));
  for (int cycle = 0; cycle <= kCycles; ++cycle) {
    for (int i = 0; i < 2; ++i) check(lepage_set(robot, kMotors[i], tensions[i]));
    check(lepage_solve_warm(robot));

    LepageVerdict verdict;
    check(lepage_verdict(robot, &verdict));
    if (!verdict.is_stable || verdict.has_snapped) throw std::runtime_error("the robot has lost its stability");

    LepagePose tip;
    check(lepage_tip(robot, &tip));
    const auto wanted = on_circle(cycle), next = on_circle(cycle + 1);
    if (cycle > 3) worst = std::max(worst, std::hypot(wanted[0] - tip.position[0], wanted[1] - tip.position[1]));

    // Newton's step in x and y, to the next point.
    double columns[2][6];
    check(lepage_jacobian(robot, kMotors, 2, &columns[0][0]));
    const double x = next[0] - tip.position[0], y = next[1] - tip.position[1];
    const double determinant = columns[0][0] * columns[1][1] - columns[1][0] * columns[0][1];
    tensions[0] += (columns[1][1] * x - columns[1][0] * y) / determinant;
    tensions[1] += (columns[0][0] * y - columns[0][1] * x) / determinant;
  }
  return worst;
}

}  // namespace

int main(int count, char **arguments) {
  try {
    LepageSolver *made = nullptr;
    check(count > 1 ? lepage_load(arguments[1], &made) : lepage_example("tendon-robot", &made));
    const std::unique_ptr<LepageSolver, decltype(&lepage_free)> robot(made, lepage_free);
    std::printf("The tip stayed within %.3g m of the circle.\n", follow_circle(robot.get()));
  } catch (const std::exception &error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
