<qgis version="3.22.0" styleCategories="Symbology">
  <renderer-v2 type="singleSymbol">
    <symbols>
      <symbol name="0" type="fill" alpha="1" clip_to_extent="0">
        <layer class="SimpleFill" enabled="1">
          <Option type="Map"><Option name="color" type="QString" value="0,90,181,35"/><Option name="style" type="QString" value="solid"/><Option name="outline_color" type="QString" value="0,90,181,255"/><Option name="outline_width" type="QString" value="0.2"/></Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
