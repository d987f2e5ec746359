// Times the falling cube of ../cube.ts. Build with -DDIM=2 or 3 and -DREAL=float.
// Usage: native_cube SIDE ROUNDS. Prints the best forward and backward seconds, and the mean height.
#include <cstdio>
#include <cstdlib>

#include "native.hpp"

int main(int, char** arguments) {
  const int side = std::atoi(arguments[1]), n = int(std::pow(side, D) + .5);
  const Scene scene{{100, 120, 100}, n, 60, 0, 1, 1, 0.2, 1. / 180, 0, {0, -10, 0}};
  const T volume = std::pow(0.1, D), E = 100, nu = 0.3;
  const std::vector<Particle> particles(
      n, {volume, volume, E / (2 * (1 + nu)), E * nu / ((1 + nu) * (1 - 2 * nu)), -1, {}});
  Plane floor{{}, {}, 0.5, 0};
  floor.point[1] = 0.5;
  floor.normal[1] = 1;

  double best[2] = {1e30, 1e30}, height = 0;
  for (int round = std::atoi(arguments[2]); round--;) {
    std::vector<State> state(n), bar(n);
    std::vector<Particle> particlesBar(n);
    for (int p = 0; p < n; p++) {
      for (int a = D, rest = p; a--; rest /= side) state[p].x[a] = (a == 1 ? .85 : 2.05) + rest % side * .1;
      state[p].v[1] = -1;
      state[p].F = eye();
      bar[p].x[1] = T(1) / n;
    }
    double seconds[2];
    run(scene, particles.data(), &floor, nullptr, state.data(), [] {}, bar.data(), particlesBar.data(), nullptr, seconds);
    for (int k = 0; k < 2; k++) best[k] = std::min(best[k], seconds[k]);
    height = 0;
    for (const State& s : state) height += double(s.x[1]) / n;
  }
  std::printf("[%.9g, %.9g, %.9g]\n", best[0], best[1], height);
}
