// Times the falling cube of ../cube.ts. Build with -DDIM=2 or 3 and -DREAL=float.
// Usage: native_cube SIDE. Answers each line of input with the JSON of one round, for ../peer.ts.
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

  while (std::getchar() == '\n') {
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
    double height = 0, gradient = 0;
    for (int p = 0; p < n; p++) { height += double(state[p].x[1]) / n; gradient += bar[p].v[1]; }
    std::printf(R"({"forward": %.9g, "backward": %.9g, "height": %.9g, "gradient": %.9g, "device": "g++ %s, threads: 1"})" "\n",
                seconds[0], seconds[1], height, gradient, __VERSION__);
    std::fflush(stdout);
  }
}
