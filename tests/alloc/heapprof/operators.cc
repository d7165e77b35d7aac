// Makes 71 calls of new, one of which throws, and 70 of delete.
#include <new>

namespace shop
{
struct alignas(128) Wide {
    char bytes[128];
};

void *volatile kept;

template <typename T> void make_one()
{
    delete new T;
    delete[] new T[3];
    delete new (std::nothrow) T;
}
} // namespace shop

extern "C" int run()
{
    try {
        volatile std::size_t huge = ~0UL / 2;
        shop::kept = operator new(huge);
        return 1;
    } catch (const std::bad_alloc &) {
    }
    for (int i = 0; i < 10; i++) {
        shop::make_one<long>();
        shop::make_one<shop::Wide>();
        operator delete(operator new(5));
    }
    return 0;
}

int main()
{
    return run();
}
