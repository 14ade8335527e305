#pragma once

#include "run/folder/folder.hpp"

namespace diracsea {

/// Throws InputError if writing or clearing the folder `branch` could change the run in `first`:
/// if it is that folder or lies inside it, or if the two share a subfolder or a file by any link.
/// If `branch` holds a scan, the folders of its points are compared too.
void require_separate(const OutputFolder& first, const OutputFolder& branch);

}  // namespace diracsea
