<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="line" alpha="1">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map"><Option name="line_color" type="QString" value="106,61,154,255"/><Option name="line_width" type="QString" value="0.25"/><Option name="line_style" type="QString" value="solid"/></Option>
        </layer>
        <layer class="MarkerLine" enabled="1">
          <Option type="Map"><Option name="placement" type="QString" value="lastvertex"/><Option name="placements" type="QString" value="LastVertex"/><Option name="rotate" type="QString" value="1"/></Option>
          <symbol name="@0@1" type="marker" alpha="1">
            <layer class="SimpleMarker" enabled="1">
              <Option type="Map"><Option name="name" type="QString" value="filled_arrowhead"/><Option name="size" type="QString" value="1.8"/><Option name="color" type="QString" value="106,61,154,255"/><Option name="outline_style" type="QString" value="no"/></Option>
            </layer>
          </symbol>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
