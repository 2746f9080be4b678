// Image instructions. Each gathers its operands into the fields of a base::ImageCall; the kernels do the rest.
#include <algorithm>
#include <bit>
#include <cstddef>

#include "base/abi/image_abi.h"
#include "spirv_jit/maths/half.h"
#include "spirv_jit/translate/checks.h"
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

using base::ImageCall;
using base::ImageOp;
using base::LodMode;

base::ImageDim image_dim(spv::Dim dim) {
  switch (dim) {
    case spv::Dim::Dim1D: return base::ImageDim::d1;
    case spv::Dim::Dim2D: return base::ImageDim::d2;
    case spv::Dim::Dim3D: return base::ImageDim::d3;
    case spv::Dim::Cube: return base::ImageDim::cube;
    case spv::Dim::Buffer: return base::ImageDim::buffer;
    case spv::Dim::SubpassData: return base::ImageDim::attachment;
    default: refuse_unsupported("images of dimension %s are not supported", spv::DimToString(dim));
  }
}

bool is_wide_integer(const DataType& type) { return !type.is_float && type.scalar == Type::i64; }

ImageOp residency_op(ImageOp read) {
  if (read == ImageOp::sample) return ImageOp::sample_residency;
  return read == ImageOp::gather ? ImageOp::gather_residency : ImageOp::fetch_residency;
}

class ImageRequest {
 public:
  ImageRequest(Context& context, const DataType& type, const Values& handle) : context_(context), handle_(handle) {
    image_ = type.kind == Kind::sampled_image ? type.element : &type;
    if (image_->kind != Kind::image) refuse("a value of type %%%u is not an image", type.id);
    handle_.resize(4, context.word(0));
    options.dim = image_dim(image_->dim);
    options.arrayed = image_->arrayed;
    options.wants_integers = image_->element->is_float ? 0 : 1;
  }
  ImageRequest(Context& context, Id image) : ImageRequest(context, *context.object(image).type, context.values(image)) {
    source = context.object(image).place.source;
  }

  [[nodiscard]] size_t axis_count() const {
    using enum base::ImageDim;
    return options.dim == d1 || options.dim == buffer ? 1 : options.dim == d3 || options.dim == cube ? 3 : 2;
  }

  void set(size_t field_offset, std::span<const Value> values, size_t count = 1) {
    if (values.size() < count) refuse("an operand has %zu components, but needs %zu", values.size(), count);
    const size_t first = (field_offset - offsetof(ImageCall, coordinate)) / sizeof(base::LaneWords);
    for (size_t index = 0; index < count; ++index) {
      const Value value = values[index];
      if (value.type() == Type::f64) refuse("an operand is a 64-bit float");
      fields_[first + index] = value.type() == Type::f32 ? value : resize_signed(value, Type::i32);
    }
  }

  void set_operand(size_t field_offset, Id id, size_t count = 1) {
    set(field_offset, context_.object(id).type->is_float ? context_.floats(id) : context_.values(id), count);
  }

  void set_texel_coordinate(Values coordinate) {
    const bool has_layer = options.arrayed && options.dim != base::ImageDim::cube;
    size_t count = std::min<size_t>(axis_count() + (has_layer ? 1 : 0), 3);
    if (options.dim == base::ImageDim::attachment) {
      coordinate = attachment_coordinate();
      count = 3;
    }
    set(offsetof(ImageCall, coordinate), coordinate, count);
  }

  // The optional operands, in the order of their bits.
  void read_operands(const Instruction& instruction, size_t next) {
    using enum spv::ImageOperandsMask;
    const uint32_t mask = next < instruction.size() ? instruction[next++] : 0;
    const auto has = [&](spv::ImageOperandsMask bits) { return (mask & static_cast<uint32_t>(bits)) != 0; };
    if (has(Bias | Lod)) {
      options.lod_mode = has(Bias) ? LodMode::bias : LodMode::given;
      set_operand(offsetof(ImageCall, lod), instruction[next++]);
    }
    if (has(Grad)) {
      options.lod_mode = LodMode::gradient;
      set_operand(offsetof(ImageCall, gradient_x), instruction[next++], axis_count());
      set_operand(offsetof(ImageCall, gradient_y), instruction[next++], axis_count());
    }
    if ((options.has_offset = has(ConstOffset | Offset))) {
      set_operand(offsetof(ImageCall, offset), instruction[next++], axis_count());
    }
    if (has(ConstOffsets)) gather_offsets = context_.values(instruction[next++], 8);
    if ((options.has_sample = has(Sample))) set_operand(offsetof(ImageCall, sample), instruction[next++]);
    if ((options.has_min_lod = has(MinLod))) set_operand(offsetof(ImageCall, min_lod), instruction[next++]);
    if (has(Offsets)) gather_offsets = context_.values(instruction.operands.back(), 8);
    extends_sign = has(SignExtend) || (!has(ZeroExtend) && image_->element->is_signed);
  }

  Value call(ImageOp op) {
    check_image_is_there(context_, source, handle_, options.dim == base::ImageDim::buffer);
    const bool names_a_texel = op == ImageOp::fetch || op == ImageOp::write || op == ImageOp::texel_address;
    if (context_.request.mode.checks && names_a_texel && options.dim != base::ImageDim::attachment) check_coordinate();
    if (context_.request.mode.checks && op != ImageOp::query_lod && op != ImageOp::query_levels &&
        op != ImageOp::query_samples)
      follow(op);
    if (missing != nullptr) *missing = *missing | word_of(call_kernel(residency_op(op)), 0);
    return call_kernel(op);
  }

  // Three components, in the order of OpImageQuerySizeLod.
  Values size() {
    using enum base::ImageDim;
    using Level = base::ViewSizes::Level;
    if (options.dim == buffer)
      return {word_of(call_kernel(ImageOp::query_size), 0), context_.word(0), context_.word(0)};
    const Value tables = context_.load_invocation(Type::i64, offsetof(base::Invocation, tables));
    const auto in_tables = [&](size_t offset_bytes) { return context_.load_host(Type::i64, tables, offset_bytes); };
    const Value index = resize_unsigned(handle_[ir::image_view] & (base::table_size - 1), Type::i64);
    const Value view =
        context_.load_host(Type::i64, in_tables(offsetof(base::DeviceTables, image_views)) + index * sizeof(void*), 0);
    const Value level =
        options.lod_mode == LodMode::given ? bits_of(field(offsetof(ImageCall, lod))) : context_.word(0);
    const Value exists = not_equal(view, context_.number(Type::i64, 0)) & (level < base::ViewSizes::most_levels);
    const Value sizes = select(exists, view + resize_unsigned(level, Type::i64) * sizeof(Level),
                               in_tables(offsetof(base::DeviceTables, null_memory)));
    const auto load = [&](size_t offset_bytes) { return context_.load_host(Type::i32, sizes, offset_bytes); };
    return {load(offsetof(Level, width)), load(options.dim == d1 ? offsetof(Level, depth) : offsetof(Level, height)),
            load(options.dim == cube ? offsetof(Level, cube_count) : offsetof(Level, depth))};
  }

  void finish_size_query(const Instruction& instruction) {
    const DataType& result = context_.type(instruction.type);
    if (result.is_float || result.scalar_count > 3) refuse("its result must be up to three integers");
    check_image_is_there(context_, source, handle_, options.dim == base::ImageDim::buffer);
    Values parts = size();
    parts.resize(result.scalar_count);
    context_.define(instruction, each([&](Value part) { return resize_unsigned(part, result.scalar); }, parts));
  }

  Value call_kernel(ImageOp op) {
    Values operands = handle_;
    uint32_t present = 0;
    for (size_t index = 0; index < fields_.size(); ++index) {
      if (fields_[index].node == nullptr) continue;
      operands.push_back(fields_[index]);
      present |= 1U << index;
    }
    return ir::make(context_.builder, op == ImageOp::write ? Op::image_write : Op::image_read, Type::none, operands,
                    std::bit_cast<uint64_t>(options), present << ir::image_field_shift | static_cast<uint32_t>(op));
  }

  Value component(Value call, uint32_t index, const DataType& result) {
    if (result.is_float) {
      const Value value = context_.make(Op::part, Type::f32, {call}, index);
      return result.scalar == Type::i16 ? maths::to_half(value) : value;
    }
    return resize_unsigned(word_of(call, index), result.scalar);
  }

  // `word(n)` gives word n of a base::WideTexel.
  template <class Word>
  Value wide_component(uint32_t index, Word word) {
    const auto has = [&](uint32_t at, uint32_t bit) {
      return not_equal(word(at) & context_.word(bit), context_.word(0));
    };
    const auto number = [&](uint64_t value) { return context_.number(Type::i64, value); };
    const Value texel = ir::join_bits(Values{word(0), word(1)}, Type::i64);
    const Value constant = select(has(3, base::WideTexel::one_bit(index)), number(1), number(0));
    const Value is_flagged = has(2, base::WideTexel::value_bit(index));
    return index == 0 ? select(is_flagged, constant, texel) : select(is_flagged, texel, constant);
  }

  Value word_of(Value call, uint32_t index) { return context_.make(Op::part, Type::i32, {call}, index); }

  void finish(const Instruction& instruction, ImageOp op) {
    const DataType& result = context_.type(instruction.type);
    if (result.scalar_count > 4) refuse("its result has more than four components");
    const Value done = call(op);
    Values parts;
    const bool is_wide = is_wide_integer(result) && (op == ImageOp::fetch || op == ImageOp::sample);
    for (uint32_t index = 0; index < result.scalar_count; ++index) {
      parts.push_back(is_wide ? wide_component(index, [&](uint32_t at) { return word_of(done, at); })
                              : component(done, index, result));
    }
    context_.define(instruction, std::move(parts));
  }

  base::ImageOptions options;
  Values gather_offsets;
  Id source = 0;
  bool extends_sign = false;
  Value* missing = nullptr;  // For a sparse instruction: it becomes nonzero if a read meets texels with no memory.

 private:
  [[nodiscard]] Value field(size_t offset_bytes, size_t index = 0) const {
    return fields_[(offset_bytes - offsetof(ImageCall, coordinate)) / sizeof(base::LaneWords) + index];
  }

  void follow(ImageOp op) {
    const bool has_offsets = field(offsetof(ImageCall, offset)).node != nullptr && op == ImageOp::fetch;
    Values coordinate(fields_.begin(), fields_.begin() + 4);
    for (size_t axis = 0; has_offsets && axis < axis_count(); ++axis)
      coordinate[axis] = coordinate[axis] + field(offsetof(ImageCall, offset), axis);
    follow_image_access(context_, {op, options, source, handle_, coordinate, field(offsetof(ImageCall, lod)),
                                   field(offsetof(ImageCall, sample)), field(offsetof(ImageCall, texel))});
  }

  void check_coordinate() {
    Values coordinate;
    for (uint32_t axis = 0; axis < 3 && fields_[axis].node != nullptr; ++axis) {
      const Value offset = field(offsetof(ImageCall, offset), axis);
      coordinate.push_back(offset.node != nullptr ? bits_of(fields_[axis]) + bits_of(offset) : bits_of(fields_[axis]));
    }
    Values size = this->size();
    size.resize(coordinate.size());
    if (options.dim == base::ImageDim::cube) size.back() = options.arrayed ? size.back() * 6 : context_.word(6);
    check_texel(context_, source, handle_, coordinate, size);
  }

  Values attachment_coordinate() {
    if (context_.info.stage != base::Stage::fragment) refuse("only a fragment shader has input attachments");
    const auto input = [&](Type type, uint32_t slot) { return context_.load_input(type, slot); };
    const auto pixel = [&](uint32_t axis) {
      return convert(Op::float_to_signed, clamp(input(Type::f32, base::slot::position + axis), 0, 0x1p24), Type::i32);
    };
    const Value view = context_.load_invocation(Type::i32, offsetof(base::Invocation, view_index));
    return {pixel(0), pixel(1), max(input(Type::i32, base::slot::layer), view)};
  }

  Context& context_;
  const DataType* image_;
  Values handle_;
  std::array<Value, (sizeof(ImageCall) - offsetof(ImageCall, coordinate)) / sizeof(base::LaneWords)> fields_;
};

// The four texels of a gather. Those of 64 bits take one call for each of their words.
Values gather_texels(ImageRequest& request, const DataType& result) {
  const uint32_t component = request.options.gather_component;
  Values calls;
  for (uint32_t word = 0; word < (is_wide_integer(result) ? 4 : 1); ++word) {
    if (is_wide_integer(result)) request.options.gather_component = word;
    calls.push_back(request.call(ImageOp::gather));
  }
  request.options.gather_component = component;
  Values texels;
  for (uint32_t index = 0; index < 4; ++index) {
    const auto word = [&](uint32_t at) { return request.word_of(calls[at], index); };
    texels.push_back(is_wide_integer(result) ? request.wide_component(component, word)
                                             : request.component(calls[0], index, result));
  }
  return texels;
}

// With four offsets, component n is the texel at offset n, which a plain gather gives as its last.
Values gather_with_offsets(ImageRequest& request, const DataType& result) {
  request.options.has_offset = true;
  Values parts;
  for (size_t index = 0; index < 4; ++index) {
    request.set(offsetof(ImageCall, offset), std::span(request.gather_offsets).subspan(2 * index), 2);
    parts.push_back(gather_texels(request, result)[3]);
  }
  return parts;
}

void translate_sampling(Context& context, const Instruction& instruction, Value* missing = nullptr) {
  using enum spv::Op;
  const spv::Op code = instruction.code;
  const bool gathers = code == OpImageGather || code == OpImageDrefGather;
  const bool projects = code >= OpImageSampleProjImplicitLod && code <= OpImageSampleProjDrefExplicitLod;
  const bool compares = code == OpImageSampleDrefImplicitLod || code == OpImageSampleDrefExplicitLod ||
                        code == OpImageSampleProjDrefImplicitLod || code == OpImageSampleProjDrefExplicitLod ||
                        code == OpImageDrefGather;
  ImageRequest request(context, instruction[0]);
  request.missing = missing;
  const Values coordinate = context.floats(instruction[1]);
  const size_t count = request.axis_count() + (request.options.arrayed && code != OpImageQueryLod ? 1 : 0);
  if (projects && coordinate.size() <= count) refuse("its coordinate has no component to divide by");
  const auto project = [&](const Values& values) {
    return projects ? each([&](Value value) { return value / coordinate[count]; }, values) : values;
  };
  request.set(offsetof(ImageCall, coordinate), project(coordinate), count);
  request.options.has_reference = compares;
  if (compares) request.set(offsetof(ImageCall, reference), project(context.floats(instruction[2])));
  if (code == OpImageGather) request.options.gather_component = context.constant(instruction[2]) & 3;
  if (!gathers) request.options.lod_mode = LodMode::implicit;
  request.read_operands(instruction, compares || gathers ? 3 : 2);

  if (!gathers) return request.finish(instruction, code == OpImageQueryLod ? ImageOp::query_lod : ImageOp::sample);
  const DataType& result = context.type(instruction.type);
  if (result.scalar_count != 4) refuse("its result does not have four components");
  context.define(instruction, request.gather_offsets.empty() ? gather_texels(request, result)
                                                             : gather_with_offsets(request, result));
}

void translate_texel_access(Context& context, const Instruction& instruction, Value* missing = nullptr) {
  const bool writes = instruction.code == spv::Op::OpImageWrite;
  ImageRequest request(context, instruction[0]);
  request.missing = missing;
  request.set_texel_coordinate(context.values(instruction[1]));
  request.read_operands(instruction, writes ? 3 : 2);
  if (!writes) return request.finish(instruction, ImageOp::fetch);

  const Id given = instruction[2];
  Values texel = context.object(given).type->is_float ? context.floats(given) : context.values(given);
  if (texel[0].type() == Type::i64) texel = split_bits(texel[0], Type::i32);
  if (texel[0].bits() < 32 && !request.extends_sign) {
    texel = each([](Value part) { return resize_unsigned(part, Type::i32); }, texel);
  }
  texel.resize(4, context.word(0));
  request.set(offsetof(ImageCall, texel), texel, 4);
  request.call(ImageOp::write);
}

std::optional<spv::Op> without_residency(spv::Op code) {
  using enum spv::Op;
  switch (code) {
    case OpImageSparseSampleImplicitLod: return OpImageSampleImplicitLod;
    case OpImageSparseSampleExplicitLod: return OpImageSampleExplicitLod;
    case OpImageSparseSampleDrefImplicitLod: return OpImageSampleDrefImplicitLod;
    case OpImageSparseSampleDrefExplicitLod: return OpImageSampleDrefExplicitLod;
    case OpImageSparseGather: return OpImageGather;
    case OpImageSparseDrefGather: return OpImageDrefGather;
    case OpImageSparseFetch: return OpImageFetch;
    case OpImageSparseRead: return OpImageRead;
    default: return std::nullopt;
  }
}

// The residency code is zero if every texel has memory.
void translate_sparse_read(Context& context, const Instruction& instruction, spv::Op plain_code) {
  Instruction plain = instruction;
  plain.code = plain_code;
  plain.type = child_of(context.type(instruction.type), 1).type->id;
  Value missing = context.word(0);
  const bool names_a_texel = plain_code == spv::Op::OpImageFetch || plain_code == spv::Op::OpImageRead;
  (names_a_texel ? translate_texel_access : translate_sampling)(context, plain, &missing);
  Values parts = context.values(instruction.result);
  parts.insert(parts.begin(),
               resize_unsigned(not_equal(missing, 0), child_of(context.type(instruction.type), 0).type->scalar));
  context.define(instruction, std::move(parts));
}

void translate_size_query(Context& context, const Instruction& instruction) {
  ImageRequest request(context, instruction[0]);
  if (instruction.code == spv::Op::OpImageQuerySizeLod) {
    request.options.lod_mode = LodMode::given;
    request.set_operand(offsetof(ImageCall, lod), instruction[1]);
  }
  request.finish_size_query(instruction);
}

// A texel pointer keeps the image, the sample and the coordinate, and becomes an address at each atomic.
void translate_texel_pointer(Context& context, Instruction instruction) {
  const bool is_untyped = instruction.code == spv::Op::OpUntypedImageTexelPointerEXT;
  const Object image =
      is_untyped ? with_target(context, instruction[1], context.type(instruction[0])) : context.object(instruction[0]);
  if (is_untyped) instruction.operands = instruction.from(1);
  const DataType& type = context.type(instruction.type);
  if (pointee_of(*image.type).kind != Kind::image || type.storage != spv::StorageClass::Image) {
    refuse("it must make an Image pointer from a pointer to an image");
  }
  Object pointer{&type, load_through(context, image), {.image = image.type->element}};
  pointer.place.source = image.place.variable != nullptr ? image.place.variable->id : 0;
  pointer.parts.push_back(context.scalar(instruction[2]));
  for (const Value part : context.values(instruction[1])) pointer.parts.push_back(part);
  context.define_object(instruction.result, std::move(pointer));
}

}  // namespace

Value texel_address(Context& context, const Object& texel_pointer) {
  if (texel_pointer.place.image == nullptr) refuse("its pointer does not come from OpImageTexelPointer");
  const Values& parts = texel_pointer.parts;
  ImageRequest request(context, *texel_pointer.place.image, Values(parts.begin(), parts.begin() + 3));
  request.source = texel_pointer.place.source;
  request.options.has_sample = !parts[3].node->is_constant(0);
  if (request.options.has_sample) request.set(offsetof(ImageCall, sample), std::span(parts).subspan(3));
  request.set_texel_coordinate({parts.begin() + 4, parts.end()});
  const Value done = request.call(ImageOp::texel_address);
  return ir::join_bits(Values{request.word_of(done, 0), request.word_of(done, 1)}, Type::i64);
}

bool translate_image(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  const spv::Op code = instruction.code;
  if ((code >= OpImageSampleImplicitLod && code <= OpImageSampleProjDrefExplicitLod) || code == OpImageGather ||
      code == OpImageDrefGather || code == OpImageQueryLod) {
    translate_sampling(context, instruction);
  } else if (code == OpImageFetch || code == OpImageRead || code == OpImageWrite) {
    translate_texel_access(context, instruction);
  } else if (code == OpImageQuerySize || code == OpImageQuerySizeLod) {
    translate_size_query(context, instruction);
  } else if (code == OpImageQueryLevels || code == OpImageQuerySamples) {
    ImageRequest(context, instruction[0])
        .finish(instruction, code == OpImageQueryLevels ? ImageOp::query_levels : ImageOp::query_samples);
  } else if (const std::optional<spv::Op> plain = without_residency(code)) {
    translate_sparse_read(context, instruction, *plain);
  } else if (code == OpImageSparseTexelsResident) {
    context.define(instruction, equal(context.scalar(instruction[0]), 0));
  } else if (code == OpImageTexelPointer || code == OpUntypedImageTexelPointerEXT) {
    translate_texel_pointer(context, instruction);
  } else if (code == OpSampledImage || code == OpImage) {
    Values parts = context.values(instruction[0]);
    parts.resize(3, context.word(0));
    if (code == OpSampledImage) parts.push_back(context.values(instruction[1]).back());
    context.define(instruction, std::move(parts));
    context.note_source(instruction.result, context.object(instruction[0]).place.source);
  } else {
    return false;
  }
  return true;
}

}  // namespace tuff::spirv_jit::translate
