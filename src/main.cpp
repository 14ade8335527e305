#include <diracsea/diracsea.hpp>

int main(int argc, char** argv) { return diracsea::Program().main(argc, argv); }
