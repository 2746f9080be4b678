#include "ray/pipeline/launch.h"

#include <bit>

#include "base/diagnostics/log.h"
#include "base/diagnostics/trace.h"
#include "base/values/integer_math.h"
#include "ray/kernels/table.h"
#include "ray/pipeline/shader_calls.h"

namespace tuff::ray {
namespace {

// Sixteen things side by side: the invocations of a call, or the calls of a wave. As square as the grid allows, since
// neighbours' rays go the same way.
struct Tile {
  Tile(uint32_t grid_width, uint32_t grid_height)
      : width(std::min(base::lane_count / std::bit_ceil(std::min(grid_height, 4U)), std::bit_ceil(grid_width))),
        height(base::lane_count / width),
        columns(base::divide_up(grid_width, width)),
        rows(base::divide_up(grid_height, height)) {}

  // In a square, each four lanes are a quad.
  [[nodiscard]] uint32_t x(uint32_t place) const {
    return width == 4 ? (place & 1) | (place >> 1 & 2) : place & (width - 1);
  }
  [[nodiscard]] uint32_t y(uint32_t place) const {
    return width == 4 ? (place >> 1 & 1) | (place >> 2 & 2) : place >> std::countr_zero(width);
  }

  uint32_t width, height;
  uint32_t columns, rows;  // Of such tiles in the grid.
};

class WaveMaker {
 public:
  WaveMaker(const VkTraceRaysIndirectCommand2KHR& arguments, const BindingTable::Record& record)
      : arguments_(arguments),
        record_(record),
        call_(arguments.width, arguments.height),
        wave_(call_.columns, call_.rows) {
    for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
      lane_x_.lane[lane] = call_.x(lane);
      lane_y_.lane[lane] = call_.y(lane);
    }
  }

  [[nodiscard]] size_t wave_count() const { return size_t{wave_.columns} * wave_.rows * arguments_.depth; }

  void run(size_t index, Scheduler& scheduler) const {
    const auto [column, row, z] = compute::workgroup_id_at(index, {wave_.columns, wave_.rows, 1});
    for (uint32_t place = 0; place < base::lane_count; ++place) {
      const uint32_t x = (column * wave_.width + wave_.x(place)) * call_.width;
      const uint32_t y = (row * wave_.height + wave_.y(place)) * call_.height;
      if (x < arguments_.width && y < arguments_.height) fill(scheduler.add_first_call(record_.group.main), x, y, z);
    }
    scheduler.run_first_calls();
  }

 private:
  void fill(base::RayCall& call, uint32_t x, uint32_t y, uint32_t z) const {
    base::RayRows& rows = call.rows;
    for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
      rows.launch_id[0].lane[lane] = x + lane_x_.lane[lane];
      rows.launch_id[1].lane[lane] = y + lane_y_.lane[lane];
    }
    rows.launch_id[2].lane.fill(z);
    rows.record[0].lane.fill(static_cast<uint32_t>(record_.data_address));
    rows.record[1].lane.fill(static_cast<uint32_t>(record_.data_address >> 32));
    call.lanes = (1U << base::lane_count) - 1;
    if (x + call_.width <= arguments_.width && y + call_.height <= arguments_.height) return;
    for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
      if (rows.launch_id[0].lane[lane] >= arguments_.width || rows.launch_id[1].lane[lane] >= arguments_.height)
        call.lanes &= ~(1U << lane);
    }
  }

  const VkTraceRaysIndirectCommand2KHR& arguments_;
  BindingTable::Record record_;
  Tile call_;
  Tile wave_;
  base::LaneWords lane_x_{};
  base::LaneWords lane_y_{};
};

}  // namespace

void run_launch(const Launch& launch, const base::DeviceTables& tables, base::ThreadPool& pool,
                compute::Runners& runners) {
  const VkTraceRaysIndirectCommand2KHR& arguments = launch.arguments;
  const double invocations = double{1} * arguments.width * arguments.height * arguments.depth;
  if (launch.pipeline == nullptr || invocations == 0) return;
  const char* command = "vkCmdTraceRaysKHR";
  if (invocations > max_launch_invocations) {
    return report_command_fault(
        command, base::format_text("%u x %u x %u invocations are more than the limit of %u", arguments.width,
                                   arguments.height, arguments.depth, max_launch_invocations));
  }
  const BindingTable::Record record = BindingTable(*launch.pipeline, tables.addresses, base::Stage::ray_generation,
                                                   arguments.raygenShaderRecordAddress, UINT64_MAX, 0)
                                          .read(0);
  if (record.fault != Fault::none)
    return report_command_fault(command,
                                "the ray generation record holds no handle of such a group in the bound pipeline");
  if (record.group.main == no_shader) return;

  const Tables binding_tables(launch, tables);
  const WaveMaker waves(arguments, record);
  std::vector<std::unique_ptr<Scheduler>> schedulers(pool.thread_count());
  constexpr size_t shares_per_thread = 64;
  const size_t share = base::divide_up(waves.wave_count(), shares_per_thread * pool.thread_count());
  pool.for_each(base::divide_up(waves.wave_count(), share), [&](size_t item, uint32_t worker) {
    const base::TraceSpan span("rays");
    if (!schedulers[worker]) schedulers[worker] = std::make_unique<Scheduler>(launch, tables, binding_tables);
    compute::ShaderCalls& watched = runners[worker].shader_calls();
    watched.note_thread();
    for (size_t wave = item * share; wave < std::min((item + 1) * share, waves.wave_count()); ++wave) {
      if (tables.cancelled.load(std::memory_order_relaxed) != 0) return;
      watched.run(*launch.pipeline->programs[record.group.main], [&] { waves.run(wave, *schedulers[worker]); });
      schedulers[worker]->rethrow_failure();
    }
  });
}

void install_ray_functions(base::DeviceTables& tables) {
  tables.ray_functions = {kernels().proceed, trace_ray, execute_callable, report_intersection};
}

}  // namespace tuff::ray
