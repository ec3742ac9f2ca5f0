#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "runtime/failure.hpp"

// Batches and replies as bytes. All ranks run one build on one kind of machine, and nothing is
// stored, so the layout is simply that of memory.
namespace domsip::wire {

template <class T>
void put(std::string& bytes, const T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
        bytes.append(reinterpret_cast<const char*>(&value), sizeof(T));
    } else {
        using Item = typename T::value_type;
        put(bytes, value.size());
        if constexpr (std::is_trivially_copyable_v<Item>) {
            bytes.append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof(Item));
        } else {
            for (const Item& item : value) put(bytes, item);
        }
    }
}

inline void take_raw(std::string_view& bytes, void* to, std::size_t size) {
    if (size > bytes.size()) throw Failure("a message between ranks was cut off");
    if (size > 0) std::memcpy(to, bytes.data(), size);
    bytes.remove_prefix(size);
}

template <class T>
void take(std::string_view& bytes, T& value) {
    if constexpr (std::is_trivially_copyable_v<T>) {
        take_raw(bytes, &value, sizeof(T));
    } else {
        using Item = typename T::value_type;
        std::size_t size = 0;
        take(bytes, size);
        if (size > bytes.size()) throw Failure("a message between ranks was cut off");
        value.resize(size);
        if constexpr (std::is_trivially_copyable_v<Item>) {
            take_raw(bytes, value.data(), size * sizeof(Item));
        } else {
            for (Item& item : value) take(bytes, item);
        }
    }
}

template <class Message>
std::string encode(const Message& message) {
    std::string bytes;
    Message::fields(message, [&](const auto&... field) { (put(bytes, field), ...); });
    return bytes;
}

template <class Message>
Message decode(std::string_view bytes) {
    Message message;
    Message::fields(message, [&](auto&... field) { (take(bytes, field), ...); });
    return message;
}

}  // namespace domsip::wire
