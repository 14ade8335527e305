#pragma once

namespace diracsea {

struct Stepping {
  double step = 0.1;
  int order = 2;
};

}  // namespace diracsea
