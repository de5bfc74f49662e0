<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="line" alpha="1" clip_to_extent="0">
        <layer class="SimpleLine" enabled="1">
          <Option type="Map"><Option name="line_color" type="QString" value="90,90,90,255"/><Option name="line_width" type="QString" value="0.25"/><Option name="line_style" type="QString" value="dash"/></Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
